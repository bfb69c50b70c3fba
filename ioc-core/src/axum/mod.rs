//! A request scope for each [axum](https://docs.rs/axum) request, and an extractor for beans.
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

mod body;
mod inject;
mod layer;

pub use inject::{Inject, InjectRejection};
pub use layer::{ContextLayer, ContextService};
