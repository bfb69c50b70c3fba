//! A request scope for each request, and the extractors that reach it. It uses the public API alone.

mod body;
mod inject;
pub(crate) mod response;
mod scope;
mod service;

#[cfg(feature = "web")]
pub(crate) use inject::refreshed_scope;
pub use inject::{Inject, InjectRejection, RequestScope};
pub use response::ResponseReady;
pub use service::{ContextLayer, ContextService};
