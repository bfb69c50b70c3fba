//! The place of one shared bean.

use std::sync::OnceLock;

use super::gate::Gate;
use crate::plan::BeanId;
use crate::registry::Instance;
use crate::support::AppendMap;
use crate::support::sync::atomic::{AtomicBool, AtomicU32, Ordering};

pub(super) const NO_BEAN: BeanId = BeanId::MAX;

#[derive(Default)]
pub(super) struct Cell {
    built: OnceLock<Built>,
    /// The bean that was finished before this one.
    pub(super) previous: AtomicU32,
    is_destroyed: AtomicBool,
    pub(super) gate: Gate,
}

/// A finished bean, as each of its types.
pub(super) struct Built {
    pub(super) own: Instance,
    /// One for each view. After them comes the bean as it was made, if `own` is a decoration of it.
    pub(super) others: Box<[Instance]>,
    /// The destroy hooks that another bean runs on the same object, one bit each.
    pub(super) shared_hooks: u64,
}

/// Cells that are made when first wanted. The first is inline, as many a scope needs no other.
pub(super) struct SparseCells {
    first_id: AtomicU32,
    first: Cell,
    rest: AppendMap<BeanId, Cell>,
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

    pub(super) fn fill(&self, built: Built) -> &Built {
        self.built.get_or_init(|| built)
    }

    /// Hides the bean from look-ups.
    pub(super) fn retire(&self) {
        self.is_destroyed.store(true, Ordering::Release);
    }

    pub(super) fn take(&mut self) -> Option<Built> {
        self.built.take()
    }
}

impl SparseCells {
    pub(super) fn new() -> Self {
        Self {
            first_id: AtomicU32::new(NO_BEAN),
            first: Cell::default(),
            rest: AppendMap::default(),
        }
    }

    fn first_id(&self) -> BeanId {
        self.first_id.load(Ordering::SeqCst)
    }

    pub(super) fn get(&self, id: BeanId) -> Option<&Cell> {
        if self.first_id() == id { Some(&self.first) } else { self.rest.get(&id) }
    }

    pub(super) fn get_mut(&mut self, id: BeanId) -> Option<&mut Cell> {
        if self.first_id() == id { Some(&mut self.first) } else { self.rest.get_mut(&id) }
    }

    pub(super) fn get_or_new(&self, id: BeanId) -> &Cell {
        let claim = |first| (first == NO_BEAN).then_some(id);
        match self.first_id.fetch_update(Ordering::SeqCst, Ordering::SeqCst, claim) {
            Err(first) if first != id => self.rest.get_or_insert_with(id, Cell::default),
            _ => &self.first,
        }
    }
}
