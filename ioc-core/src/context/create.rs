//! The one creation path: builds a bean after all that it needs, on a stack of its own.
//!
//! A bean is opened, its dependencies are gathered, and it is finished. Opening and finishing are
//! plain functions, so a bean whose dependencies exist never enters the state machine of `drive`.

use std::borrow::Cow;
use std::pin::pin;

use super::cell::{Built, Cell};
use super::chain::ScopeChain;
use super::gate::{Gate, Pass};
use super::initialize::{Made, Making};
use super::store::Phase;
use super::{Mode, close, trail};
use crate::error::{ErrorKind, Problem, wording};
use crate::plan::{Edge, EdgeKind, Index, Kind, Lifetime, Maker, PlannedBean, Slot, hints};
use crate::registry::Instance;
use crate::support::future::{BoxFuture, now, try_join_all};

/// How deep concurrent branches may nest. Each level is a level of recursion when polled.
const MAX_FORKS: u8 = 12;

type Result<T> = std::result::Result<T, Problem>;

/// A shared bean is lent; a prototype is the caller's own.
pub(super) type Obtained<'a> = Cow<'a, Instance>;

/// A bean that is wanted, and whether its caller may suspend.
type Want<'a> = (ScopeChain<'a>, Slot, Mode);

/// A bean whose dependencies are being gathered.
struct Frame<'a> {
    job: Job<'a>,
    /// The edges that have not been seen to yet.
    edges: &'a [Edge],
    /// The prototypes that were built for it, in the order of its edges.
    prototypes: Vec<Instance>,
}

struct Job<'a> {
    chain: ScopeChain<'a>,
    slot: Slot,
    bean: &'a PlannedBean,
    /// For a shared bean: where it goes, and the sole right to put it there.
    claim: Option<(&'a Cell, Pass<'a>)>,
    mode: Mode,
}

enum Opening<'a> {
    Ready(&'a Instance),
    Busy(&'a Gate),
    Begun(Frame<'a>),
}

enum Finishing<'a> {
    Done(Obtained<'a>),
    Pending(BoxFuture<'a, Result<Obtained<'a>>>),
}

impl<'a> ScopeChain<'a> {
    pub(super) fn obtain_now(self, slot: Slot) -> Result<Obtained<'a>> {
        let trail = trail::Restore::here();
        let want = (self, slot, Mode::Sync);
        let mut frame = match self.open(slot, Mode::Sync, trail.depth())? {
            Opening::Begun(frame) => frame,
            Opening::Ready(ready) => return Ok(Cow::Borrowed(ready)),
            Opening::Busy(gate) => return drive_now(want, Opening::Busy(gate), trail.depth()),
        };
        if !frame.is_complete() {
            return drive_now(want, Opening::Begun(frame), trail.depth());
        }
        match frame.finish()? {
            Finishing::Done(obtained) => {
                trail.dismiss();
                Ok(obtained)
            }
            Finishing::Pending(mut rest) => now(rest.as_mut()),
        }
    }

    pub(super) async fn obtain(self, slot: Slot, mode: Mode) -> Result<Obtained<'a>> {
        match self.ready(slot) {
            Some(ready) => Ok(Cow::Borrowed(ready)),
            None if mode == Mode::Sync => self.obtain_now(slot),
            None => self.branch(slot, 0).await,
        }
    }

    #[inline(never)]
    fn branch(self, slot: Slot, forks: u8) -> BoxFuture<'a, Result<Obtained<'a>>> {
        Box::pin(trail::carried(async move {
            let inherited = trail::len();
            drive(
                (self, slot, Mode::Async),
                self.open(slot, Mode::Async, inherited)?,
                inherited,
                forks,
            )
            .await
        }))
    }

    /// `inherited` is the part of the trail that was there before this build, and so is not in the plan.
    #[inline(always)]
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
            // Checked on both sides of the gate: a bean that is built needs none, and may be built meanwhile.
            let pass = cell
                .alive()
                .is_none()
                .then(|| cell.gate.try_enter(&container.waits, mode))
                .flatten();
            match (cell.alive(), pass) {
                (Some(built), _) => return Ok(Opening::Ready(built.view(slot.view))),
                (None, None) => return Ok(Opening::Busy(&cell.gate)),
                (None, Some(_pass)) if chain.store().has_reached(Phase::Closing) => {
                    return Err(chain.closed());
                }
                (None, Some(pass)) => (cell.gate.key(), Some((cell, pass))),
            }
        };
        let is_unbuildable =
            bean.kind == Kind::ScopeValue || matches!(bean.maker, Maker::Abstract | Maker::Broken);
        if is_unbuildable || (bean.awaits && mode == Mode::Sync && bean.is_async()) {
            return Err(chain.refusal(slot));
        }
        trail::push(container.footprint(key, slot.bean));
        let edges = if bean.needs_only_eager && container.store.is_in(Phase::Open) {
            &[]
        } else {
            &bean.edges[..]
        };
        Ok(Opening::Begun(Frame {
            job: Job { chain, slot, bean, claim, mode },
            edges,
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

    #[inline(always)]
    fn lacks(self, edge: &Edge) -> bool {
        self.cell(edge.target).and_then(Cell::alive).is_none()
            && match edge.kind {
                EdgeKind::Deferred => false,
                EdgeKind::Optional => self.plan().bean(edge.target.bean).kind != Kind::ScopeValue,
                EdgeKind::Required | EdgeKind::DependsOn => true,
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

#[cold]
fn drive_now<'a>(want: Want<'a>, opening: Opening<'a>, inherited: usize) -> Result<Obtained<'a>> {
    now(pin!(drive(want, opening, inherited, 0)))
}

/// Goes on from the opening of the wanted bean, depth first, until that bean is finished.
async fn drive<'a>(
    mut want: Want<'a>,
    mut opening: Opening<'a>,
    inherited: usize,
    forks: u8,
) -> Result<Obtained<'a>> {
    let mut waiting: Vec<Frame<'a>> = Vec::new();
    loop {
        let mut obtained = None;
        match opening {
            Opening::Ready(ready) => obtained = Some(Cow::Borrowed(ready)),
            Opening::Busy(gate) => {
                Box::pin(gate.wait(want.0.container, want.1.bean, want.2)).await?;
            }
            Opening::Begun(mut frame) => {
                if frame.job.mode == Mode::Async && forks < MAX_FORKS {
                    Box::pin(frame.fork(forks + 1)).await?;
                }
                waiting.push(frame);
            }
        }
        // A finished bean goes to the one that waits for it, which may then be complete itself.
        while let Some(frame) = waiting.last_mut() {
            if let Some(obtained) = obtained.take() {
                frame.receive(obtained);
            }
            let Some(frame) = waiting.pop_if(Frame::is_complete) else { break };
            let finished = match frame.finish() {
                Ok(Finishing::Done(obtained)) => Ok(obtained),
                Ok(Finishing::Pending(rest)) => rest.await,
                Err(problem) => Err(problem),
            };
            obtained = Some(finished.map_err(|problem| needed_by(problem, &waiting))?);
        }
        match (obtained, waiting.last()) {
            (Some(obtained), _) => return Ok(obtained),
            (None, Some(Frame { job, edges, .. })) => want = (job.chain, edges[0].target, job.mode),
            (None, None) => {}
        }
        opening = want
            .0
            .open(want.1, want.2, inherited)
            .map_err(|problem| needed_by(problem, &waiting))?;
    }
}

impl<'a> Frame<'a> {
    /// Passes over the dependencies that exist. If one does not, its edge stays first until it is received.
    #[inline(always)]
    fn is_complete(&mut self) -> bool {
        let chain = self.job.chain;
        self.edges = &self.edges[self.edges.iter().take_while(|edge| !chain.lacks(edge)).count()..];
        self.edges.is_empty()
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
        let chain = self.job.chain;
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

    #[inline(always)]
    fn finish(self) -> Result<Finishing<'a>> {
        let Self { job, prototypes, .. } = self;
        match job.chain.make(job.slot.bean, job.bean, prototypes)? {
            Making::Done(instance) => Ok(job.deliver(Made::plain(instance))),
            Making::Pending(making) => Ok(job.deliver_later(making)),
        }
    }
}

impl<'a> Job<'a> {
    #[inline(always)]
    fn deliver(self, made: Made) -> Finishing<'a> {
        let Self { chain, slot, bean, claim, mode } = self;
        trail::pop();
        let Some((cell, pass)) = claim else {
            return Finishing::Done(Cow::Owned(made.into_view(bean, slot.view)));
        };
        match chain.store().publish(
            slot.bean,
            cell,
            made.into_built(bean),
            !bean.life_cycle().destroy.is_empty(),
        ) {
            Ok(built) => Finishing::Done(Cow::Borrowed(built.view(slot.view))),
            Err(orphan) => {
                Self { chain, slot, bean, claim: Some((cell, pass)), mode }.discard(orphan)
            }
        }
    }

    #[cold]
    fn deliver_later(self, making: BoxFuture<'a, Result<Made>>) -> Finishing<'a> {
        Finishing::Pending(Box::pin(async move {
            match self.deliver(making.await?) {
                Finishing::Done(obtained) => Ok(obtained),
                Finishing::Pending(rest) => rest.await,
            }
        }))
    }

    /// The store closed while the bean was being built.
    #[cold]
    fn discard(self, orphan: Built) -> Finishing<'a> {
        Finishing::Pending(Box::pin(async move {
            close::destroy_orphan(self.chain, self.bean, &orphan, self.mode).await;
            Err(self.chain.closed())
        }))
    }
}

#[cold]
fn needed_by(problem: Problem, waiting: &[Frame<'_>]) -> Problem {
    if waiting.is_empty() {
        return problem;
    }
    problem.fact(format_args!(
        "needed by {}",
        wording::chain(waiting.iter().map(|frame| &frame.job.bean.name))
    ))
}
