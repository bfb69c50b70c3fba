//! The right to build one bean, and waiting for whoever has it.

use super::trail::{self, Footprint};
use super::waits::{Mode, Waits};
use crate::support::sync::atomic::{AtomicU8, Ordering::SeqCst};

const FREE: u8 = 0;
const HELD: u8 = 1;
/// The holder may be suspended, perhaps on this very thread, so nobody may block on it.
const SUSPENDS: u8 = 2;
const AWAITED: u8 = 4;

#[derive(Default)]
pub(super) struct Gate(AtomicU8);

/// Holds a gate until it is dropped, which a failure, a panic and a cancellation all do.
pub(super) struct Pass<'a> {
    gate: &'a Gate,
    waits: &'a Waits,
}

/// Why a wait could never end.
pub(super) enum Impasse {
    /// The holder waits, through these, for the caller.
    Cycle(Vec<Footprint>),
    /// The holder may be suspended, and the caller cannot await.
    Suspended,
}

impl Gate {
    pub(super) fn key(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    pub(super) fn is_held(&self) -> bool {
        self.0.load(SeqCst) != FREE
    }

    pub(super) fn try_enter<'a>(&'a self, waits: &'a Waits, mode: Mode) -> Option<Pass<'a>> {
        let held = if mode == Mode::Async { HELD | SUSPENDS } else { HELD };
        self.0.compare_exchange(FREE, held, SeqCst, SeqCst).ok().map(|_| Pass { gate: self, waits })
    }

    /// Returns once the gate has been free.
    pub(super) async fn wait(&self, waits: &Waits, mode: Mode) -> Result<(), Impasse> {
        let awaited = |state| (state != FREE).then_some(state | AWAITED);
        let outcome = waits.until(self.key(), mode, |queues| {
            let Ok(state) = self.0.fetch_update(SeqCst, SeqCst, awaited) else {
                return Some(Ok(()));
            };
            let is_stuck = mode == Mode::Sync && state & SUSPENDS != 0;
            let cycle = queues.cycle(self.key(), &trail::copy());
            cycle.map(Impasse::Cycle).or(is_stuck.then_some(Impasse::Suspended)).map(Err)
        });
        outcome.await
    }
}

impl Drop for Pass<'_> {
    fn drop(&mut self) {
        if self.gate.0.swap(FREE, SeqCst) & AWAITED != 0 {
            self.waits.wake(self.gate.key());
        }
    }
}
