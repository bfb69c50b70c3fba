use std::fmt;

use super::kind::ErrorKind;
use super::problem::Problem;
use crate::support::PushAll;

/// The result of a container operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Everything that went wrong in one operation.
///
/// `Display` and `Debug` both print the whole report, so `main` can return it.
/// [`source`](std::error::Error::source) is the application's own error, where there is one.
///
/// ```
/// use ioc_core::prelude::*;
///
/// let error = ApplicationContext::builder().build()?.get::<String>().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::NoSuchBean);
/// assert_eq!(error.problems().len(), 1);
/// # ioc_core::Result::<()>::Ok(())
/// ```
// A thin pointer keeps `Result` small. The list is never empty.
#[expect(clippy::box_collection)]
pub struct Error(Box<Vec<Problem>>);

impl Error {
    /// The kind of the first problem.
    pub fn kind(&self) -> ErrorKind {
        self.problems()[0].kind()
    }

    /// Every problem, in the order of the report. Never empty.
    pub fn problems(&self) -> &[Problem] {
        &self.0
    }

    /// Fails if there are any problems.
    pub(crate) fn check(problems: Vec<Problem>) -> Result<()> {
        if problems.is_empty() { Ok(()) } else { Err(Self(Box::new(problems))) }
    }

    /// There must be at least one problem.
    #[cfg(feature = "config")]
    pub(crate) fn of(problems: Vec<Problem>) -> Self {
        Self::check(problems).expect_err("a failure has a problem")
    }

    pub(crate) fn into_problems(self) -> Vec<Problem> {
        *self.0
    }

    pub(crate) fn preceded_by(mut self, earlier: Vec<Problem>) -> Self {
        self.0.splice(..0, earlier);
        self
    }

    /// Adds what went wrong while cleaning up after this error.
    pub(crate) fn followed_by(mut self, later: Result<()>) -> Self {
        self.0.push_all(later.err().into_iter().flat_map(Self::into_problems));
        self
    }
}

impl From<Problem> for Error {
    #[cold]
    fn from(problem: Problem) -> Self {
        Self(Box::new(vec![problem]))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let [only] = &self.0[..] {
            return write!(f, "{only}");
        }
        write!(f, "{} problems in the application context", self.0.len())?;
        for (number, problem) in (1..).zip(self.problems()) {
            let label = format!("{number}. ");
            write!(f, "\n\n{label}")?;
            problem.write(f, label.len())?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.iter().find_map(std::error::Error::source)
    }
}
