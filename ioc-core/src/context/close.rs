//! Destroys the beans of a context or a scope, once, dependents first.

use std::pin::pin;

use smallvec::SmallVec;

use super::chain::ScopeChain;
use super::initialize::with_causes;
use super::store::{Built, Cell, Phase};
use super::supply::EdgeSupply;
use super::{ContextClosed, Mode};
use crate::error::{Error, ErrorKind, Problem, Result, warn, wording};
use crate::plan::{BeanId, EdgeKind, Index, Lifetime, PlannedBean, hints};
use crate::registry::{Method, Receiver, listeners_of};
use crate::support::future::{catch_panic, now};
use crate::support::{Map, digraph};

impl ScopeChain<'_> {
    /// `close()`. It refuses, and leaves everything open, if a hook would have to be awaited.
    #[inline]
    pub(super) fn close_now(self) -> Result<()> {
        self.refuse_async_hooks()?;
        now(pin!(self.close(Mode::Sync)))
    }

    /// Closes where nobody is there to hear of failures, or to await.
    #[inline]
    pub(super) fn close_on_drop(self) {
        if !self.store().has_reached(Phase::Announcing) {
            drop(Teardown::begin(self, true));
        }
    }

    /// In `Mode::Sync`, async hooks are skipped with a warning.
    pub(super) async fn close(self, mode: Mode) -> Result<()> {
        let Some(mut teardown) = Teardown::begin(self, false) else { return Ok(()) };
        teardown.run(mode).await;
        Error::check(std::mem::take(&mut teardown.problems))
    }

    fn refuse_async_hooks(self) -> Result<()> {
        let plan = self.plan();
        let has_async_hook =
            |id: &BeanId| plan.bean(*id).life_cycle().destroy.iter().any(|hook| (hook.is_async)());
        let log = self.store().log.lock();
        let mut culprits: Vec<_> = log
            .built
            .iter()
            .filter(|_| log.has_destroy_hooks)
            .copied()
            .filter(has_async_hook)
            .collect();
        drop(log);
        if self.scope.is_none() {
            let listeners = self.listeners(listeners_of::<ContextClosed>().id).into_iter();
            culprits.extend(
                listeners
                    .filter(|(slot, listener)| listener.is_async && self.ready(*slot).is_some())
                    .map(|(slot, _)| slot.bean),
            );
        }
        let Some(first) = culprits.first().filter(|_| !self.store().has_reached(Phase::Announcing))
        else {
            return Ok(());
        };
        let first = plan.bean(*first);
        Err(Problem::new(ErrorKind::AsyncRequired, "closing would have to await")
            .about(Some(&first.name), first.definition.location())
            .facts(wording::abridged(
                culprits
                    .iter()
                    .map(|&id| format!("{} has an async hook", hints::located(plan.bean(id)))),
            ))
            .help("use `close_async`; nothing has been closed")
            .into())
    }

    /// The reverse of the order of destruction: as they were finished, but with what a bean reaches
    /// through a `Lazy` or a `Provider` before that bean, unless they reach each other.
    fn dependencies_first(self, built: SmallVec<[BeanId; 4]>) -> SmallVec<[BeanId; 4]> {
        let plan = self.plan();
        let is_plain = |id: &BeanId| {
            plan.bean(*id).edges.iter().all(|edge| {
                edge.kind != EdgeKind::Deferred && edge.target.lifetime != Lifetime::Prototype
            })
        };
        if built.iter().all(is_plain) {
            return built;
        }
        // Numbered afresh, so that closing a scope costs nothing for the beans that it never built.
        let mut beans = built.to_vec();
        let mut numbers: Map<BeanId, u32> = beans.iter().copied().zip(0..).collect();
        let mut next = 0;
        while let Some(&id) = beans.get(next) {
            for edge in plan
                .bean(id)
                .edges
                .iter()
                .filter(|edge| edge.target.lifetime == Lifetime::Prototype)
            {
                numbers.entry(edge.target.bean).or_insert_with(|| {
                    beans.push(edge.target.bean);
                    beans.len() as u32 - 1
                });
            }
            next += 1;
        }
        let successors = |node: u32| {
            plan.bean(beans[node as usize])
                .edges
                .iter()
                .filter_map(|edge| numbers.get(&edge.target.bean).copied())
        };
        let mut order = SmallVec::new();
        digraph::components(beans.len(), 0..built.len() as u32, successors, |members| {
            let mut members = members.to_vec();
            members.sort_unstable();
            order.extend(members.into_iter().filter_map(|node| built.get(node as usize).copied()));
        });
        order
    }
}

/// A close in progress. If it is cancelled or never run, its drop finishes all that needs no awaiting.
struct Teardown<'a> {
    chain: ScopeChain<'a>,
    is_by_drop: bool,
    must_announce: bool,
    /// The beans that are left, next one last. `None` until stock is taken.
    remaining: Option<SmallVec<[BeanId; 4]>>,
    /// The hooks that are left of the bean in hand.
    current: Option<(&'a PlannedBean, &'a Built, &'a [&'static Method])>,
    problems: Vec<Problem>,
    is_done: bool,
}

impl<'a> Teardown<'a> {
    /// Only the first caller gets to close.
    #[inline]
    fn begin(chain: ScopeChain<'a>, is_by_drop: bool) -> Option<Self> {
        let before = chain.store().advance(if chain.scope.is_some() {
            Phase::Closing
        } else {
            Phase::Announcing
        });
        let must_announce = chain.scope.is_none() && before.had_reached(Phase::Open);
        (!before.had_reached(Phase::Announcing)).then(|| Self {
            chain,
            is_by_drop,
            must_announce,
            remaining: None,
            current: None,
            problems: Vec::new(),
            is_done: false,
        })
    }

    async fn run(&mut self, mode: Mode) {
        let (chain, store) = (self.chain, self.chain.store());
        if std::mem::take(&mut self.must_announce) {
            chain.announce(&ContextClosed, mode, &mut self.problems).await;
        }
        if self.remaining.is_none() {
            if chain.scope.is_none() {
                store.advance(Phase::Closing);
            }
            for (id, gate) in store.under_construction() {
                // A wait that could never end is given up, and then the bean's maker destroys it.
                drop(gate.wait(chain.container, id, mode).await);
            }
            self.take_stock();
        }

        while let Some((bean, built, hook)) = self.next_hook() {
            self.problems.extend(destroy(chain, bean, built, hook, mode).await.err());
        }
        store.advance(Phase::Closed);
        let pinned = std::mem::take(&mut store.log.lock().pinned);
        for pinned in pinned.iter().filter_map(std::sync::Weak::upgrade) {
            let instance = pinned.instance.lock().take();
            drop(instance);
        }
        if chain.scope.is_none() {
            let early = chain.container.early.iter().rev().filter_map(|early| early.close().err());
            self.problems.extend(early.flat_map(Error::into_problems));
        }
        self.is_done = true;
    }

    fn take_stock(&mut self) {
        let mut log = self.chain.store().log.lock();
        log.is_sealed = true;
        let (built, has_hooks) = (log.built.clone(), log.has_destroy_hooks);
        if has_hooks && self.is_by_drop {
            let has_hook =
                |id: &BeanId| !self.chain.plan().bean(*id).life_cycle().destroy.is_empty();
            log.destroyed_by_drop = built.iter().copied().filter(has_hook).collect();
        }
        drop(log);
        self.remaining = Some(if has_hooks { self.chain.dependencies_first(built) } else { built });
    }

    fn next_hook(&mut self) -> Option<(&'a PlannedBean, &'a Built, &'static Method)> {
        loop {
            if let Some((bean, built, hooks)) = &mut self.current
                && let Some(hook) = hooks.split_off_first()
            {
                return Some((bean, built, hook));
            }
            let id = self.remaining.as_mut()?.pop()?;
            let (bean, cell) = (self.chain.plan().bean(id), self.chain.store().cell(id));
            cell.inspect(|cell| cell.mark_destroyed());
            self.current = cell
                .and_then(Cell::built)
                .map(|built| (bean, built, &bean.life_cycle().destroy[..]));
        }
    }
}

impl Drop for Teardown<'_> {
    #[inline]
    fn drop(&mut self) {
        if !self.is_done {
            now(pin!(self.run(Mode::Sync)));
            self.problems.drain(..).for_each(warn);
        }
    }
}

/// Runs one hook. A panic is a failure like any other, so that the remaining hooks still run.
async fn destroy(
    chain: ScopeChain<'_>,
    bean: &PlannedBean,
    built: &Built,
    hook: &Method,
    mode: Mode,
) -> Result<(), Problem> {
    if mode == Mode::Sync && (hook.is_async)() {
        warn(format_args!(
            "the async destroy hook `{}` of `{}` ({}) was skipped, because a drop or a cancellation cannot await; use `close_async`",
            hook.name, bean.name, hook.location
        ));
        return Ok(());
    }
    let mut supply = EdgeSupply::new(chain, bean, Vec::new());
    let call = async {
        (hook.call)(Receiver::Published(built.original(bean.views().len())), &mut supply)?
            .finish()
            .await
    };
    #[cfg(feature = "tracing")]
    let call = tracing::Instrument::instrument(
        call,
        tracing::debug_span!(target: "ioc_core", "destroy", bean = &*bean.name, hook = hook.name),
    );
    let outcome = Box::pin(catch_panic(call))
        .await
        .unwrap_or_else(|message| Err(format!("it panicked: {message}").into()));
    outcome.map_err(|error| {
        Problem::new(
            ErrorKind::DestructionFailed,
            format_args!("cannot destroy `{}`: {}", bean.name, with_causes(&*error)),
        )
        .about(Some(&bean.name), Some(hook.location))
        .fact(format_args!("in its destroy hook `{}`, at {}", hook.name, hook.location))
        .caused_by(error)
    })
}

/// Destroys a bean that was finished after its store had closed.
pub(super) async fn destroy_orphan(
    chain: ScopeChain<'_>,
    bean: &PlannedBean,
    built: &Built,
    mode: Mode,
) {
    for hook in &bean.life_cycle().destroy {
        destroy(chain, bean, built, hook, mode).await.unwrap_or_else(warn);
    }
}
