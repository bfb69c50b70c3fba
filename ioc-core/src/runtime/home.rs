//! What a context and a scope each have.

use std::sync::{Arc, OnceLock, Weak};

use super::cell::{Built, Cell};
use super::gate::Gate;
use super::state::{Phase, State};
use super::store::Store;
use super::trail;
use crate::error::{Warnings, log_warning};
use crate::plan::{BeanId, PlannedBean, ScopeId, Slot};
use crate::registry::{Instance, Listener, Method};
use crate::support::sync::atomic::{AtomicUsize, Ordering};
use crate::support::sync::{Mutex, MutexGuard};
use crate::support::{AppendLists, Map, PushAll, Text};

pub(crate) struct Home {
    pub(super) store: Store,
    pub(super) state: State,
    /// The user's handles. `Lazy` and its kin are not among them.
    handles: AtomicUsize,
    notes: OnceLock<Box<Mutex<Notes>>>,
}

/// One instance of a scope.
pub(crate) struct Scope {
    pub(crate) id: ScopeId,
    pub(crate) home: Home,
    pub(super) parent: Option<Arc<Scope>>,
    /// The values that were provided anew. Those before them stay, since they may be lent out.
    revisions: OnceLock<Box<AppendLists<BeanId, Cell>>>,
}

/// What closing must know, and most homes never have.
#[derive(Default)]
pub(super) struct Notes {
    pins: Vec<Weak<Pinned>>,
    /// What a parked close has still to do.
    pub(super) agenda: Vec<Chore>,
    /// What a drop or a cancellation had to skip.
    pub(super) skipped: Warnings,
    /// The beans whose hooks a drop has run.
    pub(super) destroyed_by_drop: Map<BeanId, Text>,
}

/// One thing that closing does.
#[derive(Clone, Copy)]
pub(super) enum Chore {
    Tell(Slot, &'static Listener),
    /// Waits for the builds that are under way.
    Drain,
    /// Hides a bean from look-ups.
    Retire(BeanId),
    Hook(BeanId, &'static Method),
}

/// The prototype that a `Lazy` has resolved. Closing lets go of it, since it may hold its holder.
#[derive(Default)]
pub(crate) struct Pinned {
    pub(super) gate: Gate,
    pub(super) instance: Mutex<Option<Instance>>,
}

impl Scope {
    #[inline]
    pub(crate) fn new(id: ScopeId, parent: Option<Arc<Self>>) -> Self {
        Self { id, home: Home::new(0, Phase::Open), parent, revisions: OnceLock::new() }
    }

    #[inline]
    pub(super) fn cell(&self, id: BeanId) -> Option<&Cell> {
        self.revisions
            .get()
            .and_then(|revisions| revisions.get(id).last())
            .or_else(|| self.home.store.cell(id))
    }

    /// The caller holds the gate of the value's first cell.
    pub(super) fn revise(&self, id: BeanId, value: Built) {
        let cell = Cell::default();
        cell.fill(value);
        self.revisions.get_or_init(Box::default).push(id, cell);
    }
}

impl Home {
    #[inline]
    pub(super) fn new(dense_cells: usize, phase: Phase) -> Self {
        let (store, state) = (Store::new(dense_cells), State::new(phase));
        Self { store, state, handles: AtomicUsize::new(1), notes: OnceLock::new() }
    }

    /// Makes a bean visible. Nobody else may be about to.
    #[inline]
    pub(super) fn publish<'a>(
        &self,
        id: BeanId,
        bean: &PlannedBean,
        cell: &'a Cell,
        built: Built,
    ) -> &'a Built {
        if !bean.life_cycle().destroy.is_empty() {
            self.state.note_chores();
        }
        self.store.publish(id, cell, built)
    }

    pub(super) fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.get_or_init(Box::default).lock()
    }

    pub(super) fn notes_if_any(&self) -> Option<MutexGuard<'_, Notes>> {
        self.notes.get().map(|notes| notes.lock())
    }

    /// Whether the caller is a listener or a hook that closing this home has called.
    pub(super) fn is_closed_by_caller(&self) -> bool {
        trail::find(|footprint| footprint.key == self.state.key()).is_some()
    }

    pub(super) fn refuses_builds(&self) -> bool {
        self.state.now().has_reached(Phase::Draining) && !self.is_closed_by_caller()
    }

    pub(crate) fn add_handle(&self) {
        self.handles.fetch_add(1, Ordering::Relaxed);
    }

    /// Returns whether it was the last one, with something left to close.
    pub(crate) fn remove_handle(&self) -> bool {
        !self.state.now().has_reached(Phase::Closed)
            && self.handles.fetch_sub(1, Ordering::AcqRel) == 1
    }

    pub(super) fn pin(&self, pinned: &Arc<Pinned>, instance: &Instance) {
        self.state.note_chores();
        let pins = &mut self.notes().pins;
        if pins.len() == pins.capacity() {
            pins.retain(|pinned| pinned.strong_count() > 0);
            pins.reserve(pins.len());
        }
        pins.push(Arc::downgrade(pinned));
        *pinned.instance.lock() = Some(instance.clone());
    }

    pub(super) fn unpin_all(&self) {
        let Some(pins) = self.notes_if_any().map(|mut notes| std::mem::take(&mut notes.pins))
        else {
            return;
        };
        for pinned in pins.iter().filter_map(Weak::upgrade) {
            let instance = pinned.instance.lock().take();
            drop(instance);
        }
    }

    #[cold]
    fn drain_with_warnings(&mut self, destroyed: &Map<BeanId, Text>) {
        let mut still_held = Vec::new();
        self.store.drain(|id, Built { own, others, .. }| {
            drop(others);
            still_held
                .push_all(destroyed.get(&id).filter(|_| own.holders() > 1).map(|name| (name, own)));
        });
        // A bean may have kept one that was built after it, and is only now gone.
        while let Some(unheld) = still_held.iter().position(|(_, bean)| bean.holders() == 1) {
            still_held.remove(unheld);
        }
        for (name, _) in still_held {
            log_warning(format_args!(
                "`{name}` was destroyed because its context or scope was dropped, but it is still in use; \
                 keep the context in a variable for as long as its beans are needed"
            ));
        }
    }
}

/// Frees the beans, and warns of those that a drop destroyed while they are still in use.
impl Drop for Home {
    fn drop(&mut self) {
        let destroyed =
            self.notes_if_any().map(|mut notes| std::mem::take(&mut notes.destroyed_by_drop));
        match destroyed {
            Some(destroyed) => self.drain_with_warnings(&destroyed),
            None => self.store.drain(|_, built| drop(built)),
        }
    }
}
