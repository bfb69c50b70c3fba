//! The instances of one context or one scope.

use std::sync::{Arc, Weak};

use super::cell::{Built, Cell, NO_BEAN, SparseCells};
use super::gate::Gate;
use crate::error::warn;
use crate::plan::{BeanId, Index, Plan};
use crate::registry::Instance;
use crate::support::sync::Mutex;
use crate::support::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, AtomicUsize, Ordering};

pub(super) struct Store {
    /// A cell for each bean of the context's start. A scope has none, so it opens in constant time.
    dense: Box<[Cell]>,
    sparse: SparseCells,
    phase: AtomicU8,
    /// Whether it was a drop that closed it.
    was_dropped: AtomicBool,
    /// The user's handles. `Lazy` and its kin are not among them.
    handles: AtomicUsize,
    /// A [`Log`].
    log: AtomicU64,
    pinned: Mutex<Vec<Weak<Pinned>>>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Phase {
    Starting,
    Open,
    /// `close` has been called, and listeners are being told. Everything still works.
    Announcing,
    /// Nothing new is built, but destroy hooks can reach what is not destroyed yet.
    Closing,
    Closed,
}

/// The bean that was finished last, whose cell leads to the one before it, and flags. It is one
/// word, so that finishing a bean and closing the store exclude each other without a lock.
#[derive(Clone, Copy)]
pub(super) struct Log(u64);

const HAS_DESTROY_HOOKS: u64 = 1 << 32;
const HAS_PINNED: u64 = 1 << 33;
/// `close` has taken stock. Whatever is finished later is its maker's to destroy.
const SEALED: u64 = 1 << 34;

impl Log {
    pub(super) fn has_destroy_hooks(self) -> bool {
        self.0 & HAS_DESTROY_HOOKS != 0
    }

    fn last(self) -> BeanId {
        self.0 as BeanId
    }
}

/// The prototype that a `Lazy` has resolved. Closing lets go of it, since it may hold its holder.
#[derive(Default)]
pub(super) struct Pinned {
    pub(super) gate: Gate,
    pub(super) instance: Mutex<Option<Instance>>,
}

impl Store {
    #[inline]
    pub(super) fn new(dense: Box<[Cell]>, phase: Phase) -> Self {
        Self {
            dense,
            sparse: SparseCells::new(),
            phase: AtomicU8::new(phase as u8),
            was_dropped: AtomicBool::new(false),
            handles: AtomicUsize::new(1),
            log: AtomicU64::new(NO_BEAN.into()),
            pinned: Mutex::default(),
        }
    }

    #[inline]
    pub(super) fn cell(&self, id: BeanId) -> Option<&Cell> {
        self.dense.get(id as usize).or_else(|| self.sparse.get(id))
    }

    #[inline]
    pub(super) fn dense(&self) -> &[Cell] {
        &self.dense
    }

    #[inline]
    pub(super) fn cell_or_new(&self, id: BeanId) -> &Cell {
        self.dense.get(id as usize).unwrap_or_else(|| self.sparse.get_or_new(id))
    }

    /// The beans that someone is building right now.
    pub(super) fn under_construction(&self) -> Vec<(BeanId, &Gate)> {
        let mut gates = Vec::new();
        let mut note = |id, cell| {
            let Cell { gate, .. }: &Cell = cell;
            if gate.is_held() {
                gates.push((id, gate));
            }
        };
        (0..).zip(&self.dense).for_each(|(id, cell)| note(id, cell));
        self.sparse.for_each(note);
        gates
    }

    /// Makes a bean visible, or hands it back if `close` has taken stock. The caller holds the gate.
    ///
    /// It is logged before it shows, so that nothing that needs it can be logged ahead of it.
    #[inline(always)]
    pub(super) fn publish<'a>(
        &self,
        id: BeanId,
        cell: &'a Cell,
        built: Built,
        has_destroy_hooks: bool,
    ) -> Result<&'a Built, Built> {
        let flag = if has_destroy_hooks { HAS_DESTROY_HOOKS } else { 0 };
        let logged = self.log.fetch_update(Ordering::AcqRel, Ordering::Acquire, |log| {
            cell.previous.store(Log(log).last(), Ordering::Relaxed);
            (log & SEALED == 0).then_some(log & !u64::from(NO_BEAN) | flag | u64::from(id))
        });
        if logged.is_ok() { Ok(cell.fill(built)) } else { Err(built) }
    }

    #[inline]
    pub(super) fn log(&self) -> Log {
        Log(self.log.load(Ordering::Acquire))
    }

    #[inline]
    pub(super) fn seal(&self) -> Log {
        Log(self.log.fetch_or(SEALED, Ordering::AcqRel))
    }

    /// The beans of a log, the one that was finished last first.
    #[inline]
    pub(super) fn entries(&self, log: Log) -> impl Iterator<Item = (BeanId, &Cell)> {
        let entry =
            |id| Some((id, Some(id).filter(|&id| id != NO_BEAN).and_then(|id| self.cell(id))?));
        std::iter::successors(entry(log.last()), move |(_, cell)| {
            entry(cell.previous.load(Ordering::Relaxed))
        })
    }

    /// Stores a `Lazy`'s prototype, unless it is too late for `close` to let go of it.
    pub(super) fn pin(&self, pinned: &Arc<Pinned>, instance: &Instance) {
        let mut all = self.pinned.lock();
        if self.log.fetch_or(HAS_PINNED, Ordering::AcqRel) & SEALED != 0 {
            return;
        }
        if all.len() == all.capacity() {
            all.retain(|pinned| pinned.strong_count() > 0);
            let live = all.len();
            all.reserve(live);
        }
        all.push(Arc::downgrade(pinned));
        *pinned.instance.lock() = Some(instance.clone());
    }

    // Sequential consistency pairs "take a gate, then read the phase" with "set the phase, then
    // read the gates": of a creation and a close that race, at least one sees the other.
    #[inline]
    pub(super) fn has_reached(&self, phase: Phase) -> bool {
        self.phase.load(Ordering::SeqCst) >= phase as u8
    }

    #[inline]
    pub(super) fn is_in(&self, phase: Phase) -> bool {
        self.phase.load(Ordering::Acquire) == phase as u8
    }

    /// Moves on to `phase`, unless the store is past it.
    #[inline]
    pub(super) fn advance(&self, phase: Phase) -> PhaseBefore {
        PhaseBefore(self.phase.fetch_max(phase as u8, Ordering::SeqCst))
    }

    /// The last step of closing.
    #[inline]
    pub(super) fn shut(&self, was_dropped: bool) {
        self.was_dropped.store(was_dropped, Ordering::Relaxed);
        self.phase.store(Phase::Closed as u8, Ordering::Release);
        if self.log().0 & HAS_PINNED != 0 {
            self.unpin_all();
        }
    }

    #[cold]
    fn unpin_all(&self) {
        let all = std::mem::take(&mut *self.pinned.lock());
        for pinned in all.iter().filter_map(Weak::upgrade) {
            let instance = pinned.instance.lock().take();
            drop(instance);
        }
    }

    #[inline]
    pub(super) fn add_handle(&self) {
        self.handles.fetch_add(1, Ordering::Relaxed);
    }

    /// Returns whether it was the last one of a store that is still open.
    #[inline]
    pub(super) fn remove_handle(&self) -> bool {
        !self.has_reached(Phase::Announcing) && self.handles.fetch_sub(1, Ordering::AcqRel) == 1
    }

    pub(super) fn was_dropped(&self) -> bool {
        self.was_dropped.load(Ordering::Relaxed)
    }

    /// Drops the beans, dependents first, so that no drop has to descend a chain.
    pub(super) fn free(&mut self, plan: &Plan) {
        let (mut id, may_warn) =
            (self.log().last(), self.log().has_destroy_hooks() && self.was_dropped());
        let mut still_held = Vec::new();
        while id != NO_BEAN {
            let Some(cell) = self.dense.get_mut(id as usize).or_else(|| self.sparse.get_mut(id))
            else {
                break;
            };
            if let Some(Built { own, others }) = cell.take() {
                drop(others);
                if may_warn && own.holders() > 1 && !plan.bean(id).life_cycle().destroy.is_empty() {
                    still_held.push((id, own));
                }
            }
            id = cell.previous.load(Ordering::Relaxed);
        }
        if !still_held.is_empty() {
            warn_of_use_after_drop(still_held, plan);
        }
    }
}

#[cold]
fn warn_of_use_after_drop(mut still_held: Vec<(BeanId, Instance)>, plan: &Plan) {
    // A bean may have kept one that was built after it, and is only now gone.
    while let Some(unheld) = still_held.iter().position(|(_, bean)| bean.holders() == 1) {
        still_held.remove(unheld);
    }
    for (id, _) in still_held {
        warn(format_args!(
            "`{}` was destroyed because its context or scope was dropped, but it is still in use; \
             keep the context in a variable for as long as its beans are needed",
            plan.bean(id).name
        ));
    }
}

#[derive(Clone, Copy)]
pub(super) struct PhaseBefore(u8);

impl PhaseBefore {
    pub(super) fn had_reached(self, phase: Phase) -> bool {
        self.0 >= phase as u8
    }
}
