//! What the running code is in the middle of building.
//!
//! The plan rules out cycles among injections, but a constructor can still reach for a bean
//! through `Lazy`, `Provider` or `ContextRef`. The trail is how such a call knows whose
//! constructor it comes from. It is empty whenever the thread is outside the container.

use std::cell::RefCell;
use std::future::poll_fn;
use std::pin::pin;

use crate::plan::BeanId;
use crate::support::sync::thread_local;

#[derive(Clone, Copy)]
pub(super) struct Footprint {
    /// The address of the gate that is held, or of a prototype's plan.
    pub(super) key: usize,
    /// The address of the container, since one's constructor may use another.
    pub(super) container: usize,
    pub(super) bean: BeanId,
}

thread_local! {
    static TRAIL: RefCell<Vec<Footprint>> = const { RefCell::new(Vec::new()) };
}

/// A thread that is ending may have lost its trail, and then goes without.
#[inline(always)]
fn with<R: Default>(visit: impl FnOnce(&mut Vec<Footprint>) -> R) -> R {
    TRAIL.try_with(|trail| visit(&mut trail.borrow_mut())).unwrap_or_default()
}

#[inline(always)]
pub(super) fn push(footprint: Footprint) {
    with(|trail| trail.push(footprint));
}

#[inline]
pub(super) fn pop() {
    with(Vec::pop);
}

#[inline]
pub(super) fn len() -> usize {
    with(|trail| trail.len())
}

pub(super) fn copy() -> Vec<Footprint> {
    with(|trail| trail.clone())
}

/// The trail from `key` on, if that is among its first `depth` footprints.
#[inline(never)]
pub(super) fn since(key: usize, depth: usize) -> Option<Vec<Footprint>> {
    with(|trail| {
        trail
            .iter()
            .take(depth)
            .position(|footprint| footprint.key == key)
            .map(|start| trail[start..].to_vec())
    })
}

/// Restores the trail after a synchronous call, however that ends.
pub(super) struct Restore(usize);

impl Restore {
    #[inline]
    pub(super) fn here() -> Self {
        Self(len())
    }

    #[inline]
    pub(super) fn depth(&self) -> usize {
        self.0
    }
    /// The call left the trail as it found it.
    #[inline]
    pub(super) fn dismiss(self) {
        std::mem::forget(self);
    }
}

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        with(|trail| trail.truncate(self.0));
    }
}

/// Gives a future a trail of its own, which follows it from thread to thread.
pub(super) async fn carried<F: Future>(future: F) -> F::Output {
    struct Swapped<'a>(&'a mut Vec<Footprint>);
    impl Drop for Swapped<'_> {
        fn drop(&mut self) {
            with(|trail| std::mem::swap(trail, self.0));
        }
    }

    let mut own = copy();
    let mut future = pin!(future);
    poll_fn(|cx| {
        with(|trail| std::mem::swap(trail, &mut own));
        let _swapped = Swapped(&mut own);
        future.as_mut().poll(cx)
    })
    .await
}
