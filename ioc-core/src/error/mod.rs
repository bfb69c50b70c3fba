//! The one error type, and the report it prints.

mod kind;
mod location;
mod log;
mod problem;
mod report;
mod warnings;
pub(crate) mod wording;

pub use kind::ErrorKind;
pub use location::Location;
pub(crate) use location::Place;
#[cfg(feature = "tokio")]
pub(crate) use log::log_info;
pub use log::log_warning;
pub use problem::{BoxError, Problem};
pub use report::{Error, Result};
pub(crate) use warnings::{LateWarnings, Warnings};
