//! The public handles over the run time.

mod application;
mod builder;
mod handles;
#[cfg(feature = "tokio")]
pub(crate) mod host;
mod look_ups;
// Inside the crate that declares it, linkme's section counts as unsafe code.
#[cfg(all(test, not(feature = "linkme")))]
mod model_checks;
mod publisher;
mod scoped;

pub use application::ApplicationContext;
pub use builder::{ContextBuilder, check_in_build_script};
pub use handles::{BeanName, ContextRef, Lazy, Provider};
pub use publisher::EventPublisher;
pub use scoped::ScopedContext;
