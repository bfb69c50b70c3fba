use std::fmt;

use crate::support::Text;

/// A line in a source, configuration or XML file. Displays as `file:line`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location<'a> {
    file: &'a str,
    line: u32,
}

impl<'a> Location<'a> {
    pub(crate) const fn new(file: &'a str, line: u32) -> Self {
        Self { file, line }
    }

    /// The path of the file, as the compiler or the caller gave it.
    pub fn file(&self) -> &'a str {
        self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> u32 {
        self.line
    }
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

impl fmt::Debug for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// An owned [`Location`].
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) file: Text,
    pub(crate) line: u32,
}

impl Place {
    #[track_caller]
    pub(crate) fn caller() -> Self {
        let caller = std::panic::Location::caller();
        Location::new(caller.file(), caller.line()).into()
    }

    pub(crate) fn of(location: Location<'_>) -> Self {
        Self { file: Text::new(location.file), line: location.line }
    }

    pub(crate) fn location(&self) -> Location<'_> {
        Location::new(&self.file, self.line)
    }
}

impl From<Location<'static>> for Place {
    fn from(location: Location<'static>) -> Self {
        Self { file: Text::new_static(location.file), line: location.line }
    }
}

/// Where something was written is no part of what it says, so it never makes two things differ.
impl PartialEq for Place {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.location().fmt(f)
    }
}
