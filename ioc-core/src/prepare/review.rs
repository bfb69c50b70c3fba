//! A check on a machine that builds, and so has no production secrets.

use super::blueprint::{Blueprint, Prepared};
use crate::error::{Error, Problem};
use crate::support::PushAll;

pub(super) struct Review {
    /// `None` if something kept it from being planned.
    pub(super) prepared: Option<Prepared>,
    pub(super) faults: Vec<Problem>,
    /// The settings that are merely absent.
    pub(super) needed: Vec<Problem>,
}

impl Review {
    pub(super) fn of(mut blueprint: Blueprint) -> Self {
        let is_strict = blueprint.is_strict;
        let mut needed =
            if is_strict { Vec::new() } else { blueprint.sources.forgo_missing_trees() };
        let (prepared, mut faults) = match blueprint.plan_anyway() {
            Ok((prepared, problems)) => (Some(prepared), problems),
            Err(error) => (None, error.into_problems()),
        };
        faults.push_all(
            prepared.iter().filter_map(|it| it.close_early().err()).flat_map(Error::into_problems),
        );
        needed.push_all(faults.extract_if(.., |fault| !is_strict && fault.lacking().is_some()));
        Self { prepared, faults, needed }
    }

    pub(super) fn warnings(&self) -> &[Problem] {
        self.prepared.as_ref().map_or(&[], |prepared| prepared.plan.warnings.as_slice())
    }
}
