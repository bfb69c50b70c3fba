//! Without the feature `config`, the only files are sources of one's own.

use std::sync::Arc;

use super::request::Request;
use crate::env::control::Control;
use crate::env::layer::Layer;
use crate::env::profile::Profiles;
use crate::env::stack::Stack;
use crate::error::{ErrorKind, Problem, Warnings};

pub(super) struct Files<'a> {
    stack: Stack,
    given: usize,
    in_code: &'a [String],
}

impl<'a> Files<'a> {
    pub(super) fn new(given: &Stack, in_code: &'a [String], _: &[Request]) -> Self {
        Self { stack: given.clone(), given: given.layers.len(), in_code }
    }

    pub(super) fn add_own(&mut self, _: usize, layer: Layer) {
        self.stack.layers.insert(self.given, Arc::new(layer));
    }

    pub(super) fn stack(&self, _: usize, problems: &mut Vec<Problem>) -> (Stack, Option<Profiles>) {
        let profiles = Profiles::choose(self.in_code, &self.stack);
        (self.stack.clone(), profiles.map_err(|problem| problems.push(problem)).ok())
    }

    pub(super) fn finish(self, _: &mut Vec<Problem>, warnings: &mut Warnings) {
        let ignored = |import: Control<'_>| {
            import.fault("needs the feature `config` of ioc-core").with_kind(ErrorKind::NoEffect)
        };
        warnings.extend(Control::find(&self.stack, "config.import").map(ignored));
    }
}
