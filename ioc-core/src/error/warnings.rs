use std::panic::AssertUnwindSafe;
use std::sync::{Mutex, PoisonError};

use super::log::log_warning;
use super::problem::Problem;
use super::report::{Error, Result};
use crate::support::{PushAll, ToVec};

/// Problems that do not stop the start.
///
/// A warning holds no error of the application's, so unlike a fault it can be copied, and holds
/// nothing that a panic could leave broken.
#[derive(Default)]
pub(crate) struct Warnings(AssertUnwindSafe<Vec<Problem>>);

impl Warnings {
    pub(crate) fn push(&mut self, warning: Problem) {
        self.0.push(warning);
    }

    pub(crate) fn as_slice(&self) -> &[Problem] {
        &self.0
    }
}

impl Clone for Warnings {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(self.0.iter().map(Problem::without_source).to_vec()))
    }
}

impl Extend<Problem> for Warnings {
    fn extend<I: IntoIterator<Item = Problem>>(&mut self, warnings: I) {
        self.0.push_all(warnings);
    }
}

impl IntoIterator for Warnings {
    type Item = Problem;
    type IntoIter = std::vec::IntoIter<Problem>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.0.into_iter()
    }
}

/// The warnings that only a built bean can give.
pub(crate) struct LateWarnings {
    is_strict: bool,
    so_far: Mutex<Warnings>,
}

#[cfg_attr(not(feature = "intercept"), allow(dead_code, reason = "only features have any"))]
impl LateWarnings {
    pub(crate) fn new(is_strict: bool) -> Self {
        Self { is_strict, so_far: Mutex::default() }
    }

    /// Logs and keeps them, or under `strict(true)` fails with them.
    pub(crate) fn report(&self, warnings: Vec<Problem>) -> Result<()> {
        if self.is_strict {
            return Error::check(warnings.into_iter().map(Problem::made_a_fault).to_vec());
        }
        warnings.iter().for_each(log_warning);
        self.so_far.lock().unwrap_or_else(PoisonError::into_inner).extend(warnings);
        Ok(())
    }

    pub(crate) fn so_far(&self) -> Warnings {
        self.so_far.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
