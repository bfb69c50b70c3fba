//! Functions that something outside the container calls: routes, tasks, schedules and checks.
//!
//! The planner knows no kind of them. It links their points and lists them, and leaves the rest to
//! whoever knows their payload.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::any::Any;

use super::point::Point;
use crate::error::Location;

pub struct EntryPoint {
    /// Such as `route`.
    pub kind: &'static str,
    /// Such as `GET /notes/{id}`, as it was written, and so with no configuration value.
    pub label: &'static str,
    pub name: &'static str,
    pub location: Location<'static>,
    /// The beans that each call looks up. They need not live as long as its own.
    pub points: &'static [Point],
    /// Its arguments by name. They may have placeholders.
    pub settings: &'static [(&'static str, &'static str)],
    pub payload: &'static (dyn Any + Sync),
}

/// The bean that stands for an entry point which is a free function.
pub struct FreeFunction;
