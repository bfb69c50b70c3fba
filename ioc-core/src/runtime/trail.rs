//! What the running code is in the middle of building or closing.
//!
//! The plan rules out cycles among injections, but a constructor can still reach for a bean
//! through `Lazy`, `Provider` or `ContextRef`. The trail is how such a call knows whose
//! constructor it comes from. It is empty whenever the thread is outside the container.

use std::cell::RefCell;
use std::future::poll_fn;
use std::mem::ManuallyDrop;
use std::pin::pin;

use smallvec::SmallVec;

use crate::plan::BeanId;
use crate::support::sync::thread_local;

#[derive(Clone, Copy)]
pub(super) struct Footprint {
    /// The address of the gate that is held, of a prototype's plan, or of the state that is closing.
    pub(super) key: usize,
    /// The address of the container, since one's constructor may use another.
    pub(super) container: usize,
    /// `None` for a close.
    pub(super) bean: Option<BeanId>,
}

pub(super) type Trail = SmallVec<[Footprint; 4]>;

thread_local! {
    /// It has no destructor, so that it still works in those of other thread-locals. Whoever
    /// empties it frees its memory.
    static TRAIL: RefCell<ManuallyDrop<Trail>> = const { RefCell::new(ManuallyDrop::new(Trail::new_const())) };
}

#[inline]
fn with<R>(visit: impl FnOnce(&mut Trail) -> R) -> R {
    TRAIL.with(|trail| visit(&mut trail.borrow_mut()))
}

#[inline]
pub(super) fn push(footprint: Footprint) {
    with(|trail| trail.push(footprint));
}

#[inline]
pub(super) fn pop() {
    with(SmallVec::pop);
}

#[inline]
pub(super) fn len() -> usize {
    with(|trail| trail.len())
}

pub(super) fn copy() -> Trail {
    with(|trail| trail.clone())
}

/// The innermost footprint that passes a test.
#[inline]
pub(super) fn find(is_it: impl Fn(&Footprint) -> bool) -> Option<Footprint> {
    with(|trail| trail.iter().rev().copied().find(is_it))
}

/// The trail from `key` on, if that is among its first `depth` footprints.
pub(super) fn since(key: usize, depth: usize) -> Option<Trail> {
    with(|trail| {
        Some(trail[trail.iter().take(depth).position(|footprint| footprint.key == key)?..].into())
    })
}

/// Restores the trail after a synchronous call, however that ends.
pub(super) struct Restore(usize);

impl Restore {
    #[inline]
    pub(super) fn here() -> Self {
        Self(len())
    }

    pub(super) fn depth(&self) -> usize {
        self.0
    }
}

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        with(|trail| match self.0 {
            0 if trail.spilled() => *trail = Trail::new(),
            depth => trail.truncate(depth),
        });
    }
}

/// Gives a future a trail of its own, which follows it from thread to thread.
pub(super) async fn carried<F: Future>(future: F) -> F::Output {
    struct Swapped<'a>(&'a mut Trail);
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
