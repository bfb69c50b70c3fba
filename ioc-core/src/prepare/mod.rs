//! From what a builder was told to a checked plan.

mod blueprint;
mod processors;

pub(crate) use blueprint::{Blueprint, Prepared};
