//! The right to build one bean, and waiting for whoever has it.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::task::{Poll, Waker};

use super::trail::{self, Footprint};
use super::{Container, Mode};
use crate::error::{ErrorKind, Problem, wording};
use crate::plan::{BeanId, Index, hints};
use crate::support::future::block_on;
use crate::support::sync::Mutex;
use crate::support::sync::atomic::{AtomicU8, Ordering::SeqCst};
use crate::support::{Map, Set};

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

/// Who waits at which gate. Only contention comes here.
#[derive(Default)]
pub(super) struct Waits(Mutex<Queues>);

#[derive(Default)]
struct Queues {
    by_gate: Map<usize, BTreeMap<u64, Waiter>>,
    tickets: u64,
}

struct Waiter {
    trail: Vec<Footprint>,
    waker: Waker,
}

impl Gate {
    #[inline]
    pub(super) fn key(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    #[inline]
    pub(super) fn is_held(&self) -> bool {
        self.0.load(SeqCst) != FREE
    }

    #[inline]
    pub(super) fn try_enter<'a>(&'a self, waits: &'a Waits, mode: Mode) -> Option<Pass<'a>> {
        let held = if mode == Mode::Async { HELD | SUSPENDS } else { HELD };
        self.0.compare_exchange(FREE, held, SeqCst, SeqCst).ok().map(|_| Pass { gate: self, waits })
    }

    /// Returns once the gate has been free, unless that wait could never end.
    pub(super) async fn wait(
        &self,
        container: &Container,
        bean: BeanId,
        mode: Mode,
    ) -> Result<(), Problem> {
        let mut ticket = Ticket { gate: self.key(), waits: &container.waits, number: None };
        let wait = poll_fn(|cx| {
            let mut queues = container.waits.0.lock();
            let Ok(state) = self
                .0
                .fetch_update(SeqCst, SeqCst, |state| (state != FREE).then_some(state | AWAITED))
            else {
                return Poll::Ready(Ok(()));
            };
            let trail = trail::copy();
            if let Some(cycle) = queues.cycle(self.key(), &trail) {
                return Poll::Ready(Err(container.cycle(&cycle)));
            }
            if mode == Mode::Sync && state & SUSPENDS != 0 {
                let summary =
                    format!("`{}` is being built by an async task", container.plan.bean(bean).name);
                return Poll::Ready(Err(container.async_required(bean, summary)));
            }
            queues.tickets += 1;
            let number = *ticket.number.get_or_insert(queues.tickets);
            queues
                .by_gate
                .entry(self.key())
                .or_default()
                .insert(number, Waiter { trail, waker: cx.waker().clone() });
            Poll::Pending
        });
        if mode == Mode::Async { wait.await } else { block_on(wait) }
    }
}

impl Drop for Pass<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.gate.0.swap(FREE, SeqCst) & AWAITED != 0 {
            self.waits.wake(self.gate.key());
        }
    }
}

impl Waits {
    #[cold]
    fn wake(&self, gate: usize) {
        let waiters = self.0.lock().by_gate.remove(&gate);
        waiters.into_iter().flatten().for_each(|(_, waiter)| waiter.waker.wake());
    }
}

/// Takes a cancelled waiter out of the queue, where it could pass for part of a cycle.
struct Ticket<'a> {
    gate: usize,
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
                .by_gate
                .get_mut(&self.gate)
                .and_then(|queue| queue.remove(&number));
            drop(waiter);
        }
    }
}

impl Queues {
    /// The cycle that waiting at `gate` would close: its holder waits, through others, for `trail`.
    fn cycle(&self, gate: usize, trail: &[Footprint]) -> Option<Vec<Footprint>> {
        let mut seen = Set::default();
        let mut pending = vec![(trail, Vec::new())];
        while let Some((trail, onward)) = pending.pop() {
            for (start, footprint) in trail.iter().enumerate() {
                let path = || [&trail[start..], &onward].concat();
                if footprint.key == gate {
                    return Some(path());
                }
                let waiters =
                    self.by_gate.get(&footprint.key).filter(|_| seen.insert(footprint.key));
                pending.extend(
                    waiters.into_iter().flatten().map(|(_, waiter)| (&waiter.trail[..], path())),
                );
            }
        }
        None
    }
}

impl Container {
    #[inline]
    pub(super) fn footprint(&self, key: usize, bean: BeanId) -> Footprint {
        Footprint { key, container: std::ptr::from_ref(self).addr(), bean }
    }

    #[cold]
    pub(super) fn cycle(&self, footprints: &[Footprint]) -> Problem {
        let own = footprints
            .iter()
            .filter(|footprint| footprint.container == std::ptr::from_ref(self).addr());
        let mut beans: Vec<_> = own.map(|footprint| footprint.bean).collect();
        // A `Lazy` and the prototype that it is resolving are one step.
        beans.dedup();
        let beans: Vec<_> = beans.into_iter().map(|id| self.plan.bean(id)).collect();
        let chain = wording::chain(beans.iter().chain(beans.first()).map(|bean| &bean.name));
        let problem = Problem::new(
            ErrorKind::CircularDependency,
            format_args!("dependency cycle during construction: {chain}"),
        );
        let problem = beans.iter().fold(problem, |problem, bean| {
            problem.about(Some(&bean.name), bean.definition.location())
        });
        problem.facts(wording::abridged(beans.iter().map(|bean| hints::located(bean)))).help(
            "use a `Lazy`, `Provider` or `ContextRef` after \
             construction, not in a constructor or an init hook",
        )
    }

    #[cold]
    pub(super) fn async_required(&self, id: BeanId, summary: String) -> Problem {
        let bean = self.plan.bean(id);
        Problem::new(ErrorKind::AsyncRequired, summary)
            .in_bean(&bean.name, bean.definition.location())
            .help("use `get_async`")
    }
}
