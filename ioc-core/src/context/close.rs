//! Destroys the beans of a context or a scope, once, dependents first.

use std::pin::pin;

use super::cell::Built;
use super::chain::ScopeChain;
use super::initialize::with_causes;
use super::store::Phase;
use super::supply::EdgeSupply;
use super::{ContextClosed, Mode};
use crate::error::{Error, ErrorKind, Problem, Result, warn};
use crate::plan::{BeanId, EdgeKind, Index, Lifetime, PlannedBean, hints};
use crate::registry::{Method, Receiver, listeners_of};
use crate::support::future::{BoxFuture, catch_panic, now};
use crate::support::{Arrange, Map, digraph};

impl<'a> ScopeChain<'a> {
    /// `close()`. It refuses, and leaves everything open, if a hook would have to be awaited.
    pub(super) fn close_now(self) -> Result<()> {
        if self.scope.is_none() || self.store().log().has_destroy_hooks() {
            self.refuse_async_hooks()?;
        }
        self.begin_closing(false)
            .map_or(Ok(()), |teardown| now(teardown.finish(Mode::Sync).as_mut()))
    }

    /// Closes where nobody is there to hear of failures, or to await.
    pub(super) fn close_on_drop(self) {
        if !self.store().has_reached(Phase::Announcing) {
            drop(self.begin_closing(true));
        }
    }

    /// In `Mode::Sync`, async hooks are skipped with a warning.
    pub(super) async fn close(self, mode: Mode) -> Result<()> {
        let Some(teardown) = self.begin_closing(false) else { return Ok(()) };
        teardown.finish(mode).await
    }

    /// What is left to do, if anything. Only the first caller gets to close.
    #[inline]
    fn begin_closing(self, is_by_drop: bool) -> Option<Teardown<'a>> {
        let (store, is_scope) = (self.store(), self.scope.is_some());
        let before = store.advance(if is_scope { Phase::Closing } else { Phase::Announcing });
        if before.had_reached(Phase::Announcing) {
            return None;
        }
        // Most scopes have no hook to run and nobody to wait for.
        if is_scope && store.under_construction().is_empty() && !store.log().has_destroy_hooks() {
            store.entries(store.seal()).for_each(|(_, cell)| _ = cell.retire());
            store.shut(is_by_drop);
            return None;
        }
        let must_announce = !is_scope && before.had_reached(Phase::Open);
        Some(Teardown {
            chain: self,
            is_by_drop,
            must_announce,
            remaining: None,
            current: None,
            problems: Vec::new(),
            is_done: false,
        })
    }

    #[inline(never)]
    fn refuse_async_hooks(self) -> Result<()> {
        let (plan, store) = (self.plan(), self.store());
        let has_async_hook =
            |id: &BeanId| plan.bean(*id).life_cycle().destroy.iter().any(|hook| (hook.is_async)());
        let mut culprits: Vec<_> =
            store.entries(store.log()).map(|(id, _)| id).filter(has_async_hook).collect();
        if self.scope.is_none() {
            let listeners = self.listeners(listeners_of::<ContextClosed>().id).into_iter();
            culprits.extend(
                listeners
                    .filter(|(slot, listener)| listener.is_async && self.ready(*slot).is_some())
                    .map(|(slot, _)| slot.bean),
            );
        }
        if culprits.is_empty() || store.has_reached(Phase::Announcing) {
            return Ok(());
        }
        let problem =
            hints::must_await(plan, culprits, "closing would have to await", "has an async hook");
        Err(problem.help("use `close_async`; nothing has been closed").into())
    }

    /// The reverse of the order of destruction: as they were finished, but with what a bean reaches
    /// through a `Lazy` or a `Provider` before that bean, unless they reach each other.
    fn dependencies_first(self, built: Vec<BeanId>) -> Vec<BeanId> {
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
        let mut beans = built.clone();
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
        let mut order = Vec::new();
        digraph::components(beans.len(), 0..built.len() as u32, successors, |members, _| {
            let mut members = members.to_vec();
            members.arrange();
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
    remaining: Option<Vec<BeanId>>,
    /// The hooks that are left of the bean in hand.
    current: Option<(&'a PlannedBean, &'a Built, &'a [&'static Method])>,
    problems: Vec<Problem>,
    is_done: bool,
}

impl<'a> Teardown<'a> {
    #[inline(never)]
    fn finish(mut self, mode: Mode) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            self.run(mode).await;
            Error::check(std::mem::take(&mut self.problems))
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
                drop(Box::pin(gate.wait(chain.container, id, mode)).await);
            }
            self.take_stock();
        }

        while let Some((bean, built, hook)) = self.next_hook() {
            self.problems.extend(destroy(chain, bean, built, hook, mode).await.err());
        }
        store.shut(self.is_by_drop);
        if chain.scope.is_none() {
            let early = chain.container.early.iter().rev().filter_map(|early| early.close().err());
            self.problems.extend(early.flat_map(Error::into_problems));
        }
        self.is_done = true;
    }

    fn take_stock(&mut self) {
        let store = self.chain.store();
        let log = store.seal();
        let mut built: Vec<_> = store.entries(log).map(|(id, _)| id).collect();
        built.reverse();
        self.remaining = Some(if log.has_destroy_hooks() {
            self.chain.dependencies_first(built)
        } else {
            built
        });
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
            self.current = cell.map(|cell| (bean, cell.retire(), &bean.life_cycle().destroy[..]));
        }
    }
}

impl Drop for Teardown<'_> {
    #[inline(never)]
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
