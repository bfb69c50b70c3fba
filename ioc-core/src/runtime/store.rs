//! The instances of one context or one scope, and the order in which they were finished.

use super::cell::{Built, Cell, NO_BEAN, SparseCells};
use crate::plan::BeanId;
use crate::support::sync::atomic::{AtomicU32, Ordering};

pub(super) struct Store {
    /// A cell for each bean of the context's start. A scope has none, so it opens in constant time.
    dense: Box<[Cell]>,
    sparse: SparseCells,
    /// The bean that was finished last. Its cell leads to the one before it.
    last: AtomicU32,
}

impl Store {
    #[inline]
    pub(super) fn new(dense: usize) -> Self {
        Self {
            dense: (0..dense).map(|_| Cell::default()).collect(),
            sparse: SparseCells::new(),
            last: AtomicU32::new(NO_BEAN),
        }
    }

    #[inline]
    pub(super) fn cell(&self, id: BeanId) -> Option<&Cell> {
        self.dense.get(id as usize).or_else(|| self.sparse.get(id))
    }

    /// Those of the beans that were there at the start.
    #[inline]
    pub(super) fn initial_cells(&self) -> &[Cell] {
        &self.dense
    }

    pub(super) fn cell_or_new(&self, id: BeanId) -> &Cell {
        self.dense.get(id as usize).unwrap_or_else(|| self.sparse.get_or_new(id))
    }

    /// Makes a bean visible. The caller holds its gate.
    ///
    /// It is logged before it shows, so that nothing that needs it can be logged ahead of it.
    #[inline]
    pub(super) fn publish<'a>(&self, id: BeanId, cell: &'a Cell, built: Built) -> &'a Built {
        let mut last = self.last.load(Ordering::Acquire);
        loop {
            cell.previous.store(last, Ordering::Relaxed);
            match self.last.compare_exchange(last, id, Ordering::AcqRel, Ordering::Acquire) {
                Ok(_) => break,
                Err(newer) => last = newer,
            }
        }
        cell.fill(built)
    }

    /// The beans, the one that was finished last first.
    pub(super) fn latest_first(&self) -> impl Iterator<Item = (BeanId, &Cell)> {
        let entry =
            |id| Some((id, Some(id).filter(|&id| id != NO_BEAN).and_then(|id| self.cell(id))?));
        let last = entry(self.last.load(Ordering::Acquire));
        std::iter::successors(last, move |(_, cell)| entry(cell.previous.load(Ordering::Relaxed)))
    }

    /// Takes the beans out, dependents first, so that no drop has to descend a chain.
    pub(super) fn drain(&mut self, mut receive: impl FnMut(BeanId, Built)) {
        let mut id = self.last.load(Ordering::Acquire);
        while id != NO_BEAN
            && let Some(cell) = self.dense.get_mut(id as usize).or_else(|| self.sparse.get_mut(id))
        {
            cell.take().into_iter().for_each(|built| receive(id, built));
            id = cell.previous.load(Ordering::Relaxed);
        }
    }
}
