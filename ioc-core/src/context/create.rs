//! The one creation path: builds a bean after all that it needs, on a stack of its own.

use std::borrow::Cow;
use std::pin::pin;

use super::chain::ScopeChain;
use super::gate::{Gate, Pass};
use super::store::{Cell, Phase};
use super::{Mode, trail};
use crate::error::{ErrorKind, Problem, wording};
use crate::plan::{Edge, EdgeKind, Index, Kind, Lifetime, Maker, PlannedBean, Slot, hints};
use crate::registry::Instance;
use crate::support::future::{BoxFuture, now, try_join_all};

/// How deep concurrent branches may nest. Each level is a level of recursion when polled.
const MAX_FORKS: u8 = 12;

type Result<T> = std::result::Result<T, Problem>;

/// A shared bean is lent; a prototype is the caller's own.
pub(super) type Obtained<'a> = Cow<'a, Instance>;

/// A bean whose dependencies are being gathered.
struct Frame<'a> {
    chain: ScopeChain<'a>,
    slot: Slot,
    bean: &'a PlannedBean,
    /// For a shared bean: where it goes, and the sole right to put it there.
    claim: Option<(&'a Cell, Pass<'a>)>,
    mode: Mode,
    /// The edges that have not been seen to yet.
    edges: &'a [Edge],
    /// The prototypes that were built for it, in the order of its edges.
    prototypes: Vec<Instance>,
}

enum Opening<'a> {
    Ready(&'a Instance),
    Busy(&'a Gate),
    Begun(Frame<'a>),
}

impl<'a> ScopeChain<'a> {
    #[inline]
    pub(super) fn obtain_now(self, slot: Slot) -> Result<Obtained<'a>> {
        let _trail = trail::Restore::here();
        now(pin!(self.build(slot, Mode::Sync, 0)))
    }

    pub(super) async fn obtain(self, slot: Slot, mode: Mode) -> Result<Obtained<'a>> {
        match (self.ready(slot), mode) {
            (Some(ready), _) => Ok(Cow::Borrowed(ready)),
            (None, Mode::Sync) => self.obtain_now(slot),
            (None, Mode::Async) => self.branch(slot, 0).await,
        }
    }

    fn branch(self, slot: Slot, forks: u8) -> BoxFuture<'a, Result<Obtained<'a>>> {
        Box::pin(trail::carried(self.build(slot, Mode::Async, forks)))
    }

    async fn build(self, slot: Slot, mode: Mode, forks: u8) -> Result<Obtained<'a>> {
        let inherited = trail::len();
        let mut waiting: Vec<Frame<'a>> = Vec::new();
        let mut wanted = (self, slot, mode);
        loop {
            let (chain, slot, mode) = wanted;
            let mut obtained = match chain
                .open(slot, mode, inherited)
                .map_err(|problem| needed_by(problem, &waiting))?
            {
                Opening::Ready(ready) => Cow::Borrowed(ready),
                Opening::Busy(gate) => {
                    gate.wait(chain.container, slot.bean, mode).await?;
                    continue;
                }
                Opening::Begun(mut frame) => {
                    if frame.mode == Mode::Async && forks < MAX_FORKS {
                        frame.fork(forks + 1).await?;
                    }
                    if let Some(missing) = frame.next_missing() {
                        wanted = (frame.chain, missing, frame.mode);
                        waiting.push(frame);
                        continue;
                    }
                    frame.finish().await.map_err(|problem| needed_by(problem, &waiting))?
                }
            };
            // Hands the bean to the one that waits for it, which may then be complete itself.
            loop {
                let Some(mut frame) = waiting.pop() else { return Ok(obtained) };
                frame.receive(obtained);
                if let Some(missing) = frame.next_missing() {
                    wanted = (frame.chain, missing, frame.mode);
                    waiting.push(frame);
                    break;
                }
                obtained = frame.finish().await.map_err(|problem| needed_by(problem, &waiting))?;
            }
        }
    }

    /// `inherited` is the part of the trail that was there before this build, and so is not in the plan.
    #[inline]
    fn open(self, slot: Slot, mode: Mode, inherited: usize) -> Result<Opening<'a>> {
        let container = &**self.container;
        let bean = container.plan.bean(slot.bean);
        let chain = self.home(slot.lifetime).ok_or_else(|| self.not_active(slot))?;
        let mode =
            if mode == Mode::Async && chain.would_await(bean) { Mode::Async } else { Mode::Sync };

        let (key, claim) = if slot.lifetime == Lifetime::Prototype {
            let key = std::ptr::from_ref(bean).addr();
            if inherited > 0
                && let Some(cycle) = trail::since(key, inherited)
            {
                return Err(container.cycle(&cycle));
            }
            (key, None)
        } else {
            let cell = chain.store().cell_or_new(slot.bean);
            let Some(pass) = cell.gate.try_enter(&container.waits, mode) else {
                return Ok(cell.alive().map_or(Opening::Busy(&cell.gate), |built| {
                    Opening::Ready(built.view(slot.view))
                }));
            };
            if let Some(built) = cell.alive() {
                return Ok(Opening::Ready(built.view(slot.view)));
            }
            if chain.store().has_reached(Phase::Closing) {
                return Err(chain.closed());
            }
            (cell.gate.key(), Some((cell, pass)))
        };
        if bean.kind == Kind::ScopeValue
            || matches!(bean.maker, Maker::Abstract | Maker::Broken)
            || (bean.awaits && mode == Mode::Sync && bean.is_async())
        {
            return Err(chain.refusal(slot));
        }
        trail::push(container.footprint(key, slot.bean));
        Ok(Opening::Begun(Frame {
            chain,
            slot,
            bean,
            claim,
            mode,
            edges: &bean.edges,
            prototypes: Vec::new(),
        }))
    }

    /// A bean that will not await is built synchronously, so that synchronous callers can wait for it.
    pub(super) fn would_await(self, bean: &PlannedBean) -> bool {
        bean.awaits && (bean.is_async() || bean.prerequisites().any(|edge| self.must_await(edge)))
    }

    fn must_await(self, edge: &Edge) -> bool {
        self.plan().bean(edge.target.bean).awaits && self.lacks(edge)
    }

    #[inline]
    fn lacks(self, edge: &Edge) -> bool {
        match edge.kind {
            EdgeKind::Deferred => false,
            EdgeKind::Optional if self.plan().bean(edge.target.bean).kind == Kind::ScopeValue => {
                false
            }
            _ => self.ready(edge.target).is_none(),
        }
    }

    #[cold]
    fn refusal(self, slot: Slot) -> Problem {
        let bean = self.plan().bean(slot.bean);
        match bean.maker {
            _ if bean.kind == Kind::ScopeValue => {
                let scope = self.plan().scopes.name_of(slot.lifetime);
                Problem::new(
                    ErrorKind::NoSuchBean,
                    format_args!("no `{}` was provided to this `{scope}` scope", bean.name),
                )
                .about(Some(&bean.name), bean.definition.location())
                .help("call `provide` on the scope before getting the beans that need the value")
            }
            Maker::Abstract | Maker::Broken => hints::cannot_be_built(bean),
            _ => self.container.async_required(
                slot.bean,
                format!("`{}` is async, and is not built yet", bean.name),
            ),
        }
    }
}

impl<'a> Frame<'a> {
    /// The next dependency that has to be built. Its edge stays first until it is received.
    #[inline]
    fn next_missing(&mut self) -> Option<Slot> {
        while let [edge, rest @ ..] = self.edges {
            if self.chain.lacks(edge) {
                return Some(edge.target);
            }
            self.edges = rest;
        }
        None
    }

    fn receive(&mut self, obtained: Obtained<'a>) {
        if let Some(edge) = self.edges.split_off_first() {
            self.keep(edge, obtained);
        }
    }

    fn keep(&mut self, edge: &Edge, obtained: Obtained<'a>) {
        if let (Cow::Owned(prototype), false) = (obtained, edge.kind == EdgeKind::DependsOn) {
            self.prototypes.push(prototype);
        }
    }

    /// Builds all the dependencies at once, if more than one would be awaited.
    async fn fork(&mut self, forks: u8) -> Result<()> {
        let chain = self.chain;
        if self.edges.iter().filter(|edge| chain.must_await(edge)).nth(1).is_some() {
            let missing: Vec<_> =
                std::mem::take(&mut self.edges).iter().filter(|edge| chain.lacks(edge)).collect();
            let branches = missing.iter().map(|edge| chain.branch(edge.target, forks)).collect();
            for (edge, obtained) in missing.into_iter().zip(try_join_all(branches).await?) {
                self.keep(edge, obtained);
            }
        }
        Ok(())
    }

    async fn finish(self) -> Result<Obtained<'a>> {
        let Self { chain, slot, bean, claim, mode, prototypes, .. } = self;
        let made = chain.make(slot.bean, bean, prototypes).await?;
        trail::pop();
        let Some((cell, _pass)) = claim else {
            return Ok(Cow::Owned(made.into_view(bean, slot.view)));
        };
        match chain.store().publish(
            slot.bean,
            cell,
            made.into_built(bean),
            !bean.life_cycle().destroy.is_empty(),
        ) {
            Ok(built) => Ok(Cow::Borrowed(built.view(slot.view))),
            Err(orphan) => {
                Box::pin(super::close::destroy_orphan(chain, bean, &orphan, mode)).await;
                Err(chain.closed())
            }
        }
    }
}

#[cold]
fn needed_by(problem: Problem, waiting: &[Frame<'_>]) -> Problem {
    if waiting.is_empty() {
        return problem;
    }
    problem.fact(format_args!(
        "needed by {}",
        wording::chain(waiting.iter().map(|frame| &frame.bean.name))
    ))
}
