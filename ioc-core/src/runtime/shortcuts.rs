//! From a type straight to its singleton, for the types that have been looked up before.

use std::any::TypeId;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::plan::{BeanId, Slot};
use crate::support::type_hash;

const PLACES: usize = 256;
const VIEW_BITS: u32 = 8;
/// Like `BARRED`, it is the number of no bean.
const FREE: u32 = u32::MAX;
const BARRED: u32 = u32::MAX - 1;

/// A place holds a slot and no key: the bean's own type says whether it is the one that was asked
/// for. The first type to want a place keeps it, and any other goes the long way.
///
/// A slot is published by its cell, so nothing here needs to be ordered but the barring.
pub(super) struct Shortcuts([AtomicU32; PLACES]);

impl Shortcuts {
    pub(super) fn new() -> Self {
        Self([const { AtomicU32::new(FREE) }; PLACES])
    }

    #[inline(always)]
    fn place(&self, ty: TypeId) -> &AtomicU32 {
        &self.0[type_hash(ty) as usize % PLACES]
    }

    #[inline(always)]
    pub(super) fn get(&self, ty: TypeId) -> (BeanId, u16) {
        let packed = self.place(ty).load(Ordering::Acquire);
        (packed >> VIEW_BITS, u16::from(packed as u8))
    }

    /// `slot` is what a look-up of that type gives.
    pub(super) fn offer(&self, ty: TypeId, slot: Slot) {
        let (place, fits) =
            (self.place(ty), slot.bean < BARRED >> VIEW_BITS && slot.view >> VIEW_BITS == 0);
        if fits && place.load(Ordering::Relaxed) == FREE {
            let packed = slot.bean << VIEW_BITS | u32::from(slot.view);
            _ = place.compare_exchange(FREE, packed, Ordering::Relaxed, Ordering::Relaxed);
        }
    }

    /// For good: the answers are about to change, by a close or by a further definition.
    pub(super) fn bar(&self) {
        for place in &self.0 {
            place.store(BARRED, Ordering::Release);
        }
    }
}
