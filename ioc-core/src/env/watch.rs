//! Which files and folders a plan depends on, for a build script.

use std::cell::RefCell;
use std::path::PathBuf;

thread_local! {
    /// Files are read in many places, and nearly always with nobody watching.
    static READ: RefCell<Option<Vec<PathBuf>>> = const { RefCell::new(None) };
}

#[cfg(any(feature = "config", feature = "xml"))]
pub(crate) fn note(path: &std::path::Path) {
    _ = READ
        .try_with(|read| read.borrow_mut().iter_mut().for_each(|read| read.push(path.to_owned())));
}

pub(crate) fn during<T>(work: impl FnOnce() -> T) -> (T, Vec<PathBuf>) {
    READ.set(Some(Vec::new()));
    (work(), READ.take().unwrap_or_default())
}
