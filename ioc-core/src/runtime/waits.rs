//! Who waits for what, in one container. Only contention comes here.

use std::future::poll_fn;
use std::task::{Poll, Waker};

use super::trail::{self, Footprint, Trail};
use crate::support::future::block_on;
use crate::support::sync::Mutex;
use crate::support::{Arrange, Map, Set};

/// Whether a call may suspend.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Sync,
    Async,
}

#[derive(Default)]
pub(super) struct Waits(Mutex<Queues>);

#[derive(Default)]
pub(super) struct Queues {
    /// By the address of what is waited for.
    by_key: Map<usize, Map<u64, Waiter>>,
    tickets: u64,
}

struct Waiter {
    trail: Trail,
    waker: Waker,
}

impl Waits {
    /// Waits until `outcome` gives one. It is asked under the lock that [`Self::wake`] takes, so
    /// no change is missed.
    pub(super) async fn until<T>(
        &self,
        key: usize,
        mode: Mode,
        outcome: impl Fn(&Queues) -> Option<T>,
    ) -> T {
        let mut ticket = Ticket { key, waits: self, number: None };
        let wait = poll_fn(move |cx| {
            let ticket = &mut ticket;
            let mut queues = self.0.lock();
            if let Some(outcome) = outcome(&queues) {
                return Poll::Ready(outcome);
            }
            queues.tickets += 1;
            let number = *ticket.number.get_or_insert(queues.tickets);
            let waiter = Waiter { trail: trail::copy(), waker: cx.waker().clone() };
            queues.by_key.entry(key).or_default().insert(number, waiter);
            Poll::Pending
        });
        if mode == Mode::Async { wait.await } else { block_on(wait) }
    }

    #[cold]
    pub(super) fn wake(&self, key: usize) {
        let Some(waiters) = self.0.lock().by_key.remove(&key) else { return };
        let mut waiters = Vec::from_iter(waiters);
        waiters.arrange_by_key(|(ticket, _)| *ticket);
        for (_, waiter) in waiters {
            waiter.waker.wake();
        }
    }
}

/// Takes a cancelled waiter out of the queue, where it could pass for part of a cycle.
struct Ticket<'a> {
    key: usize,
    waits: &'a Waits,
    number: Option<u64>,
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        if let Some(number) = self.number {
            let waiter = self
                .waits
                .0
                .lock()
                .by_key
                .get_mut(&self.key)
                .and_then(|queue| queue.remove(&number));
            drop(waiter);
        }
    }
}

impl Queues {
    /// The cycle that waiting at `gate` would close: its holder waits, through others, for `trail`.
    pub(super) fn cycle(&self, gate: usize, trail: &[Footprint]) -> Option<Vec<Footprint>> {
        let mut seen = Set::default();
        let mut pending = vec![(trail, Vec::new())];
        while let Some((trail, onward)) = pending.pop() {
            for (start, footprint) in trail.iter().enumerate() {
                let path = || [&trail[start..], &onward].concat();
                if footprint.key == gate {
                    return Some(path());
                }
                if let Some(waiters) =
                    self.by_key.get(&footprint.key).filter(|_| seen.insert(footprint.key))
                {
                    for waiter in waiters.values() {
                        pending.push((&waiter.trail[..], path()));
                    }
                }
            }
        }
        None
    }
}
