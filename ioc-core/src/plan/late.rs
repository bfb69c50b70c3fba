//! Definitions that are added to a running context.

use std::any::TypeId;

use super::bean::{BeanId, PlannedBean, Slot};
use super::index::Catalog;
use crate::support::sync::atomic::{AtomicU32, Ordering};
use crate::support::sync::{Mutex, MutexGuard};
use crate::support::{AppendLists, AppendMap, Text};

/// Readers take no lock. An addition shows all at once, when `len` comes to cover it.
#[derive(Default)]
pub(super) struct Late {
    len: AtomicU32,
    /// Each with the `len` from which on it shows.
    names: AppendMap<Text, (BeanId, u32)>,
    types: AppendLists<TypeId, (Slot, u32)>,
    beans: AppendMap<BeanId, PlannedBean>,
    writer: Mutex<()>,
}

impl Late {
    #[inline]
    pub(super) fn len(&self) -> u32 {
        self.len.load(Ordering::Acquire)
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[cold]
    pub(super) fn bean(&self, id: BeanId) -> &PlannedBean {
        self.beans.get(&id).expect("a number is handed out after its bean is stored")
    }

    pub(super) fn named(&self, name: &str) -> Option<BeanId> {
        self.names.get(name).filter(|(_, since)| *since <= self.len()).map(|(id, _)| *id)
    }

    pub(super) fn candidates(&self, ty: TypeId) -> impl Iterator<Item = Slot> {
        let len = self.len();
        self.types.get(ty).take_while(move |(_, since)| *since <= len).map(|(slot, _)| *slot)
    }

    /// Writers take turns.
    pub(super) fn turn(&self) -> MutexGuard<'_, ()> {
        self.writer.lock()
    }

    pub(super) fn append(&self, fresh: Catalog) {
        let len = self.len() + fresh.beans.len() as u32;
        for (name, &id) in fresh.names() {
            self.names.get_or_insert_with(name.clone(), || (id, len));
        }
        for (id, bean) in (fresh.first..).zip(fresh.beans) {
            self.beans.get_or_insert_with(id, || bean);
        }
        for (ty, candidates) in fresh.types {
            candidates.slots.into_iter().for_each(|slot| self.types.push(ty, (slot, len)));
        }
        self.len.store(len, Ordering::Release);
    }
}
