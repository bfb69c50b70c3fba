//! Beans in [axum](https://docs.rs/axum) 0.8: a scope for each request, an extractor, and with the
//! feature `web`, controllers.
//!
//! ```standalone_crate
//! use axum::{Router, routing::get};
//! use ioc_core::axum::{ContextLayer, Inject};
//! use ioc_core::prelude::*;
//!
//! #[component]
//! #[scope("request")]
//! struct Caller(std::sync::Arc<axum::http::request::Parts>);
//!
//! async fn path(Inject(caller): Inject<Caller>) -> String {
//!     caller.0.uri.path().to_owned()
//! }
//!
//! let context = ApplicationContext::scan()?;
//! let app: Router = Router::new().route("/", get(path)).layer(ContextLayer::new(context));
//! # ioc_core::Result::<()>::Ok(())
//! ```

pub use crate::layer::{
    ContextLayer, ContextService, Inject, InjectRejection, RequestScope, ResponseReady,
};
#[cfg(feature = "web")]
pub use crate::web::{RouterCustomizer, annotations::*};
