//! Background tasks and schedules, on tokio.

mod blocking;
#[cfg(feature = "cron")]
mod cron;
mod job;
pub(crate) mod macro_support;
mod shutdown;
mod supervisor;
mod timetable;

pub(crate) use blocking::BlockingCalls;
pub(crate) use job::check;
#[cfg(feature = "web")]
pub(crate) use job::{Job, Role};
pub use shutdown::Shutdown;
pub(crate) use shutdown::time_limit;
pub(crate) use supervisor::Supervisor;
