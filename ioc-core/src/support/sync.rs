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
    pub(crate) fn new(value: T) -> Self {
        Self(platform::sync::Mutex::new(value))
    }

    #[inline]
    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

/// Likewise.
#[derive(Default)]
pub(crate) struct Condvar(platform::sync::Condvar);

impl Condvar {
    pub(crate) fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        self.0.wait(guard).unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    pub(crate) fn notify_all(&self) {
        self.0.notify_all();
    }
}

/// For work that the spawning thread does as well, so that it is done even if no thread is to be had.
pub(crate) fn spawn_scoped<'scope>(
    scope: &'scope thread::Scope<'scope, '_>,
    work: impl FnOnce() + Send + 'scope,
) {
    #[cfg(test)]
    scope.spawn(work);
    // The stack is that of a usual main thread, on which the work would have run.
    #[cfg(not(test))]
    drop(
        thread::Builder::new()
            .name("ioc-start".to_owned())
            .stack_size(8 << 20)
            .spawn_scoped(scope, work),
    );
}
