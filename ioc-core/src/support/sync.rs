//! The synchronisation primitives of the container.
//!
//! Unit tests swap in shuttle's, so the model checks explore the code that ships.

#[cfg(test)]
use shuttle as platform;
#[cfg(not(test))]
use std as platform;

pub(crate) use platform::sync::{MutexGuard, atomic};
pub(crate) use platform::{thread, thread_local};

/// A mutex without poisoning. No user code runs under one, so its data is never half-updated.
#[derive(Default)]
pub(crate) struct Mutex<T>(platform::sync::Mutex<T>);

impl<T> Mutex<T> {
    #[inline]
    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}
