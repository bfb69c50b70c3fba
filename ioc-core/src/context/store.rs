//! The instances of one context or one scope.

use std::sync::{Arc, OnceLock, Weak};

use smallvec::SmallVec;

use super::gate::Gate;
use crate::error::warn;
use crate::plan::{BeanId, Index, Plan};
use crate::registry::Instance;
use crate::support::AppendMap;
use crate::support::sync::Mutex;
use crate::support::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering};

pub(super) struct Store {
    /// A cell for each bean of the context's start. A scope has none, so it opens in constant time.
    dense: Box<[Cell]>,
    sparse: AppendMap<BeanId, Cell>,
    phase: AtomicU8,
    /// The user's handles. `Lazy` and its kin are not among them.
    handles: AtomicUsize,
    pub(super) log: Mutex<Log>,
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

#[derive(Default)]
pub(super) struct Log {
    /// In the order in which they were finished.
    pub(super) built: SmallVec<[BeanId; 4]>,
    pub(super) has_destroy_hooks: bool,
    /// Set once `close` has taken stock. Whatever is finished later is its maker's to destroy.
    pub(super) is_sealed: bool,
    /// The beans whose destroy hooks a drop has run.
    pub(super) destroyed_by_drop: Vec<BeanId>,
    pub(super) pinned: Vec<Weak<Pinned>>,
}

#[derive(Default)]
pub(super) struct Cell {
    built: OnceLock<Built>,
    is_destroyed: AtomicBool,
    pub(super) gate: Gate,
}

/// A finished bean, as each of its types.
pub(super) struct Built {
    pub(super) own: Instance,
    /// One for each view. After them comes the bean as it was made, if `own` is a decoration of it.
    pub(super) others: Box<[Instance]>,
}

/// The prototype that a `Lazy` has resolved. Closing lets go of it, since it may hold its holder.
#[derive(Default)]
pub(super) struct Pinned {
    pub(super) gate: Gate,
    pub(super) instance: Mutex<Option<Instance>>,
}

impl Built {
    #[inline]
    pub(super) fn view(&self, view: u16) -> &Instance {
        usize::from(view).checked_sub(1).map_or(&self.own, |index| &self.others[index])
    }

    /// The bean that hooks are called on.
    pub(super) fn original(&self, views: usize) -> &Instance {
        self.others.get(views).unwrap_or(&self.own)
    }
}

impl Cell {
    /// The bean, even if it has been destroyed.
    #[inline]
    pub(super) fn built(&self) -> Option<&Built> {
        self.built.get()
    }

    #[inline]
    pub(super) fn alive(&self) -> Option<&Built> {
        self.built().filter(|_| !self.is_destroyed.load(Ordering::Acquire))
    }

    pub(super) fn mark_destroyed(&self) {
        self.is_destroyed.store(true, Ordering::Release);
    }
}

impl Store {
    #[inline]
    pub(super) fn new(dense: usize, phase: Phase) -> Self {
        Self {
            dense: std::iter::repeat_with(Cell::default).take(dense).collect(),
            sparse: AppendMap::default(),
            phase: AtomicU8::new(phase as u8),
            handles: AtomicUsize::new(1),
            log: Mutex::default(),
        }
    }

    #[inline]
    pub(super) fn cell(&self, id: BeanId) -> Option<&Cell> {
        self.dense.get(id as usize).or_else(|| self.sparse.get(&id))
    }

    #[inline]
    pub(super) fn cell_or_new(&self, id: BeanId) -> &Cell {
        self.dense
            .get(id as usize)
            .unwrap_or_else(|| self.sparse.get_or_insert_with(id, Cell::default))
    }

    /// The beans that someone is building right now.
    pub(super) fn under_construction(&self) -> Vec<(BeanId, &Gate)> {
        let dense = (0..).zip(&self.dense).map(|(id, cell)| (id, &cell.gate));
        let mut gates: Vec<_> = dense.filter(|(_, gate)| gate.is_held()).collect();
        self.sparse.for_each(&mut |&id, cell| {
            gates.extend(cell.gate.is_held().then_some((id, &cell.gate)))
        });
        gates
    }

    /// Makes a bean visible, or hands it back if the cell is full or `close` has taken stock.
    #[inline]
    pub(super) fn publish<'a>(
        &self,
        id: BeanId,
        cell: &'a Cell,
        built: Built,
        has_destroy_hooks: bool,
    ) -> Result<&'a Built, Built> {
        let mut log = self.log.lock();
        if log.is_sealed || cell.built().is_some() {
            return Err(built);
        }
        log.built.push(id);
        log.has_destroy_hooks |= has_destroy_hooks;
        Ok(cell.built.get_or_init(|| built))
    }

    /// Returns false if the store is closed, so that nothing would ever let go.
    pub(super) fn pin(&self, pinned: &Arc<Pinned>) -> bool {
        let mut log = self.log.lock();
        if log.pinned.len() == log.pinned.capacity() {
            log.pinned.retain(|pinned| pinned.strong_count() > 0);
            let live = log.pinned.len();
            log.pinned.reserve(live);
        }
        log.pinned.push(Arc::downgrade(pinned));
        !self.has_reached(Phase::Closed)
    }

    // Sequential consistency pairs "take a gate, then read the phase" with "set the phase, then
    // read the gates": of a creation and a close that race, at least one sees the other.
    #[inline]
    pub(super) fn has_reached(&self, phase: Phase) -> bool {
        self.phase.load(Ordering::SeqCst) >= phase as u8
    }

    /// Moves on to `phase`, unless the store is past it.
    #[inline]
    pub(super) fn advance(&self, phase: Phase) -> PhaseBefore {
        PhaseBefore(self.phase.fetch_max(phase as u8, Ordering::SeqCst))
    }

    #[inline]
    pub(super) fn add_handle(&self) {
        self.handles.fetch_add(1, Ordering::Relaxed);
    }

    /// Returns whether it was the last one.
    #[inline]
    pub(super) fn remove_handle(&self) -> bool {
        self.handles.fetch_sub(1, Ordering::AcqRel) == 1
    }

    pub(super) fn has_handles(&self) -> bool {
        self.handles.load(Ordering::Acquire) > 0
    }

    /// Drops the beans, dependents first, so that no drop has to descend a chain.
    pub(super) fn free(&mut self, plan: &Plan) {
        let log = self.log.get_mut();
        log.destroyed_by_drop.sort_unstable();
        let mut still_held = Vec::new();
        for id in log.built.iter().rev() {
            let cell = self.dense.get_mut(*id as usize).or_else(|| self.sparse.get_mut(id));
            let Some(built) = cell.and_then(|cell| cell.built.take()) else { continue };
            if log.destroyed_by_drop.binary_search(id).is_ok() && built.own.holders() > 1 {
                still_held.push((*id, built.own));
            }
        }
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
}

#[derive(Clone, Copy)]
pub(super) struct PhaseBefore(u8);

impl PhaseBefore {
    pub(super) fn had_reached(self, phase: Phase) -> bool {
        self.0 >= phase as u8
    }
}
