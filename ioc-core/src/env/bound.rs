#![cfg_attr(not(feature = "config"), allow(dead_code, reason = "only serde binds"))]

use super::found::FoundId;
use crate::error::Problem;
use crate::support::Map;

/// What binding a struct has shown, beside its value.
#[derive(Debug, Default)]
pub struct Bound {
    pub(super) prefix: String,
    /// The fields of the structs whose tables have other keys too.
    pub(super) fields: Map<FoundId, &'static [&'static str]>,
    pub(super) warnings: Vec<Problem>,
    /// Whether it lacks a key, and so may not have read all the others.
    pub(crate) is_partial: bool,
}

impl Bound {
    pub(crate) fn prefix(&self) -> &str {
        &self.prefix
    }
}
