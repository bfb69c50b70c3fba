//! What the glue of tasks, schedules and health checks calls.

#![allow(missing_docs, reason = "support for generated code")]

pub use super::job::{Job, JobCall, Role as JobRole};
use super::shutdown::Shutdown;
use crate::support::future::BoxFuture;

#[diagnostic::on_unimplemented(
    message = "a task or a schedule cannot take `{Self}`",
    label = "not `Shutdown`",
    note = "it takes `&self`, and a `Shutdown` if it likes; hold all else in a field"
)]
pub trait JobParameter {
    fn of(shutdown: Shutdown) -> Self;
}

#[doc(hidden)]
#[diagnostic::do_not_recommend]
impl JobParameter for Shutdown {
    fn of(shutdown: Self) -> Self {
        shutdown
    }
}

pub fn boxed<T>(future: impl Future<Output = T> + Send + 'static) -> BoxFuture<'static, T> {
    Box::pin(future)
}
