use std::panic::AssertUnwindSafe;

use super::problem::Problem;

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
        Self(AssertUnwindSafe(self.0.iter().map(Problem::without_source).collect()))
    }
}

impl Extend<Problem> for Warnings {
    fn extend<I: IntoIterator<Item = Problem>>(&mut self, warnings: I) {
        self.0.extend(warnings);
    }
}

impl IntoIterator for Warnings {
    type Item = Problem;
    type IntoIter = std::vec::IntoIter<Problem>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.0.into_iter()
    }
}
