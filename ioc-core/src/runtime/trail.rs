//! What the running code is in the middle of building or closing.
//!
//! The plan rules out cycles among injections, but a constructor can still reach for a bean
//! through `Lazy`, `Provider` or `ContextRef`. The trail is how such a call knows whose
//! constructor it comes from. It is empty whenever the thread is outside the container.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::mem::ManuallyDrop;
use std::pin::pin;

use crate::plan::BeanId;
use crate::support::ToVec;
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

pub(super) type Trail = Vec<Footprint>;

/// Most trails are no longer than this, and so need no heap.
const NEAR: usize = 4;

/// It has no destructor, so that it still works in those of other thread-locals. Whoever empties it
/// frees its memory.
struct Current {
    len: Cell<usize>,
    near: [Cell<Footprint>; NEAR],
    far: RefCell<ManuallyDrop<Trail>>,
}

thread_local! {
    static CURRENT: Current = const {
        Current {
            len: Cell::new(0),
            near: [const { Cell::new(Footprint { key: 0, container: 0, bean: None }) }; NEAR],
            far: RefCell::new(ManuallyDrop::new(Vec::new())),
        }
    };
}

impl Current {
    #[cold]
    fn push_far(&self, footprint: Footprint) {
        self.far.borrow_mut().push(footprint);
    }

    #[cold]
    fn truncate_far(&self, len: usize) {
        let far = &mut **self.far.borrow_mut();
        if len > NEAR { far.truncate(len - NEAR) } else { *far = Vec::new() }
    }
}

#[inline]
pub(super) fn len() -> usize {
    CURRENT.with(|current| current.len.get())
}

#[inline]
pub(super) fn push(footprint: Footprint) {
    CURRENT.with(|current| match current.near.get(current.len.replace(current.len.get() + 1)) {
        Some(place) => place.set(footprint),
        None => current.push_far(footprint),
    });
}

#[inline]
fn truncate(len: usize) {
    CURRENT.with(|current| {
        if current.len.replace(len) > NEAR {
            current.truncate_far(len);
        }
    });
}

#[inline]
pub(super) fn pop() {
    truncate(len() - 1);
}

fn get(index: usize) -> Footprint {
    CURRENT.with(|current| {
        current.near.get(index).map_or_else(|| current.far.borrow()[index - NEAR], Cell::get)
    })
}

pub(super) fn copy() -> Trail {
    (0..len()).map(get).to_vec()
}

/// The innermost footprint that passes a test.
#[inline]
pub(super) fn find(is_it: impl Fn(&Footprint) -> bool) -> Option<Footprint> {
    let mut index = len();
    loop {
        index = index.checked_sub(1)?;
        if is_it(&get(index)) {
            return Some(get(index));
        }
    }
}

/// The trail from `key` on, if that is among its first `depth` footprints.
pub(super) fn since(key: usize, depth: usize) -> Option<Trail> {
    let start = (0..depth).find(|&index| get(index).key == key)?;
    Some(copy().split_off(start))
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
        truncate(self.0);
    }
}

/// Puts a future's own trail in the place of the thread's, for one poll.
struct Swapped<'a>(&'a mut Trail, Trail);

impl<'a> Swapped<'a> {
    fn new(own: &'a mut Trail) -> Self {
        let outer = copy();
        set(own);
        Self(own, outer)
    }
}

impl Drop for Swapped<'_> {
    fn drop(&mut self) {
        self.0.clear();
        for index in 0..len() {
            self.0.push(get(index));
        }
        set(&self.1);
    }
}

fn set(trail: &[Footprint]) {
    truncate(0);
    for &footprint in trail {
        push(footprint);
    }
}

/// Gives a future a trail of its own, which follows it from thread to thread.
pub(super) async fn carried<F: Future>(future: F) -> F::Output {
    let mut own = copy();
    let mut future = pin!(future);
    poll_fn(|cx| {
        let _swapped = Swapped::new(&mut own);
        future.as_mut().poll(cx)
    })
    .await
}
