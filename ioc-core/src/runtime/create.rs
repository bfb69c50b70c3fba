//! The one creation path: builds a bean after all that it needs, on a stack of its own.

use std::borrow::Cow;
use std::pin::pin;

use super::admission::Admission;
use super::cell::Cell;
use super::chain::ScopeChain;
use super::gate::{Gate, Pass};
use super::initialize::{Made, make};
use super::state::Phase;
use super::trail;
use super::waits::Mode;
use crate::error::{ErrorKind, Problem, wording};
use crate::plan::{Edge, EdgeKind, Index, Kind, Lifetime, PlannedBean, Recipe, Slot, hints};
use crate::registry::{Instance, Step};
use crate::support::ToVec;
use crate::support::future::{BoxFuture, now, try_join_all};

/// How deep concurrent branches may nest. Each level is a level of recursion when polled.
const MAX_FORKS: u8 = 12;

type Result<T> = std::result::Result<T, Problem>;

/// A shared bean is lent; a prototype is the caller's own.
pub(crate) type Obtained<'a> = Cow<'a, Instance>;

/// The bean, which is built if need be.
pub(crate) fn obtain(chain: ScopeChain<'_>, slot: Slot) -> Result<Obtained<'_>> {
    chain.container.note_look_up(slot.bean);
    if let Some(ready) = chain.ready(slot) {
        return Ok(Cow::Borrowed(ready));
    }
    let chain = chain.for_bean(slot)?;
    let admission = Admission::for_bean(chain, chain.plan().bean(slot.bean), Mode::Sync)?;
    let bean = create_now(chain, slot);
    drop(admission);
    unless_destroying(chain, bean?)
}

/// The same in either mode.
pub(crate) async fn obtain_in(
    chain: ScopeChain<'_>,
    slot: Slot,
    mode: Mode,
) -> Result<Obtained<'_>> {
    if mode == Mode::Sync || chain.ready(slot).is_some() {
        return obtain(chain, slot);
    }
    chain.container.note_look_up(slot.bean);
    Box::pin(async move {
        let (chain, bean) = (chain.for_bean(slot)?, chain.plan().bean(slot.bean));
        // A build that will not await holds its thread, so it had better wait for a rival first.
        if let Some(cell) = chain.cell(slot).filter(|cell| cell.gate.is_held()) {
            chain.container.wait_at(&cell.gate, slot.bean, mode).await?;
        }
        let mode = mode_for(chain, bean, mode);
        let admission = Admission::for_bean(chain, bean, mode)?;
        let bean = match mode {
            Mode::Sync => create_now(chain, slot),
            Mode::Async => create_on_a_branch(chain, slot, 0).await,
        };
        admission.end().await;
        unless_destroying(chain, bean?)
    })
    .await
}

fn unless_destroying<'a>(chain: ScopeChain<'a>, bean: Obtained<'a>) -> Result<Obtained<'a>> {
    let is_too_late = chain
        .homes()
        .any(|home| home.state.now().has_reached(Phase::Destroying) && !home.is_closed_by_caller());
    if is_too_late { Err(chain.closed()) } else { Ok(bean) }
}

/// The caller has an admission.
pub(super) fn create_now(chain: ScopeChain<'_>, slot: Slot) -> Result<Obtained<'_>> {
    // What was on the trail before is not in the plan, and so may close a cycle.
    let trail = trail::Restore::here();
    match Build::claim(chain, slot, Mode::Sync, trail.depth())? {
        // It lacks nothing, so there is no stack to set up.
        Claim::Won(mut build) if build.edges.is_empty() => match build.make()? {
            Step::Done(made) => Ok(build.deliver(made)),
            Step::Await(mut rest) => Ok(build.deliver(now(rest.as_mut())?)),
        },
        claim => now(pin!(create(claim, trail.depth(), 0))),
    }
}

/// The same, for a future that runs beside others.
pub(super) fn create_on_a_branch(
    chain: ScopeChain<'_>,
    slot: Slot,
    forks: u8,
) -> BoxFuture<'_, Result<Obtained<'_>>> {
    Box::pin(trail::carried(async move {
        let inherited = trail::len();
        create(Build::claim(chain, slot, Mode::Async, inherited)?, inherited, forks).await
    }))
}

async fn create<'a>(mut claim: Claim<'a>, inherited: usize, forks: u8) -> Result<Obtained<'a>> {
    let mut waiting: Vec<Build<'a>> = Vec::new();
    loop {
        // Get the right to build the wanted bean, unless it turns out to be there.
        let mut build = match claim {
            Claim::Won(build) => build,
            Claim::Built(ready) => match waiting.pop() {
                Some(build) => build,
                None => return Ok(Cow::Borrowed(ready)),
            },
            Claim::Taken { gate, chain, slot, mode } => {
                chain.container.wait_at(gate, slot.bean, mode).await?;
                claim = Build::claim(chain, slot, mode, inherited)
                    .map_err(|problem| needed_by(problem, &waiting))?;
                continue;
            }
        };
        if build.mode == Mode::Async && forks < MAX_FORKS {
            Box::pin(build.fork(forks + 1)).await?;
        }
        // Finish it, and in turn those that waited for it, until one lacks a dependency.
        let missing = loop {
            if let Some(missing) = build.next_missing() {
                break missing;
            }
            let made = async { build.make()?.finish().await }.await;
            let bean = build.deliver(made.map_err(|problem| needed_by(problem, &waiting))?);
            let Some(outer) = waiting.pop() else { return Ok(bean) };
            build = outer;
            build.receive(bean);
        };
        let next = Build::claim(build.chain, missing, build.mode, inherited);
        waiting.push(build);
        claim = next.map_err(|problem| needed_by(problem, &waiting))?;
    }
}

/// A bean whose dependencies are being gathered.
struct Build<'a> {
    chain: ScopeChain<'a>,
    slot: Slot,
    bean: &'a PlannedBean,
    mode: Mode,
    /// For a shared bean: where it goes, and the sole right to put it there.
    place: Option<(&'a Cell, Pass<'a>)>,
    /// The edges that have not been seen to yet.
    edges: &'a [Edge],
    /// The prototypes that were built for it, in the order of its edges.
    prototypes: Vec<Instance>,
}

enum Claim<'a> {
    Won(Build<'a>),
    Built(&'a Instance),
    Taken { gate: &'a Gate, chain: ScopeChain<'a>, slot: Slot, mode: Mode },
}

impl<'a> Build<'a> {
    #[inline(always)]
    fn claim(
        chain: ScopeChain<'a>,
        slot: Slot,
        wanted: Mode,
        inherited: usize,
    ) -> Result<Claim<'a>> {
        let (container, chain) = (&**chain.container, chain.for_bean(slot)?);
        let bean = container.plan.bean(slot.bean);
        let mode = mode_for(chain, bean, wanted);
        let (key, place) = if slot.lifetime == Lifetime::Prototype {
            let key = std::ptr::from_ref(bean).addr();
            if inherited > 0
                && let Some(cycle) = trail::since(key, inherited)
            {
                return Err(container.cycle(&cycle));
            }
            (key, None)
        } else {
            let cell = chain.home().store.cell_or_new(slot.bean);
            // Checked on both sides of the gate: a bean that is built needs none, and may be built meanwhile.
            let pass = cell
                .alive()
                .is_none()
                .then(|| cell.gate.try_enter(&container.waits, mode))
                .flatten();
            match (cell.alive(), pass) {
                (Some(built), _) => return Ok(Claim::Built(built.view(slot.view))),
                (None, None) => {
                    return Ok(Claim::Taken { gate: &cell.gate, chain, slot, mode: wanted });
                }
                _ if chain.home().state.now().has_reached(Phase::Draining) => {
                    return Err(chain.closed());
                }
                (None, Some(pass)) => (cell.gate.key(), Some((cell, pass))),
            }
        };
        let is_unbuildable = bean.kind == Kind::ScopeValue
            || matches!(bean.recipe, Recipe::Abstract | Recipe::Broken);
        if is_unbuildable || (bean.awaits && mode == Mode::Sync && bean.is_async()) {
            return Err(refusal(chain, slot));
        }
        trail::push(container.footprint(key, Some(slot.bean)));
        let has_all = bean.is_self_contained && container.home.state.now().is_in(Phase::Open);
        let edges = if has_all { &[] } else { from_first_missing(chain, &bean.edges) };
        Ok(Claim::Won(Self { chain, slot, bean, mode, place, edges, prototypes: Vec::new() }))
    }

    /// Passes over the dependencies that exist. One that does not stays first until it is received.
    fn next_missing(&mut self) -> Option<Slot> {
        self.edges = from_first_missing(self.chain, self.edges);
        self.edges.first().map(|edge| edge.target)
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
        if self.edges.iter().filter(|edge| must_await(chain, edge)).nth(1).is_some() {
            let missing =
                std::mem::take(&mut self.edges).iter().filter(|edge| lacks(chain, edge)).to_vec();
            let branches =
                missing.iter().map(|edge| create_on_a_branch(chain, edge.target, forks)).to_vec();
            for (edge, obtained) in missing.into_iter().zip(try_join_all(branches).await?) {
                self.keep(edge, obtained);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn make(&mut self) -> Result<Step<'a, Made, Problem>> {
        make(self.chain, self.slot.bean, self.bean, std::mem::take(&mut self.prototypes))
    }

    #[inline(always)]
    fn deliver(self, made: Made) -> Obtained<'a> {
        let Self { chain, slot, bean, place, .. } = self;
        trail::pop();
        let Some((cell, _pass)) = place else { return Cow::Owned(made.into_view(bean, slot.view)) };
        let has_hooks = !bean.life_cycle().destroy.is_empty();
        Cow::Borrowed(
            chain
                .home()
                .store
                .publish(slot.bean, cell, made.into_built(bean), has_hooks)
                .view(slot.view),
        )
    }
}

/// A bean that will not await is built synchronously, so that synchronous callers can wait for it.
pub(super) fn mode_for(chain: ScopeChain<'_>, bean: &PlannedBean, wanted: Mode) -> Mode {
    let would_await = || {
        bean.awaits && (bean.is_async() || bean.prerequisites().any(|edge| must_await(chain, edge)))
    };
    if wanted == Mode::Async && would_await() { Mode::Async } else { Mode::Sync }
}

fn from_first_missing<'e>(chain: ScopeChain<'_>, edges: &'e [Edge]) -> &'e [Edge] {
    &edges[edges.iter().take_while(|edge| !lacks(chain, edge)).count()..]
}

fn must_await(chain: ScopeChain<'_>, edge: &Edge) -> bool {
    chain.plan().bean(edge.target.bean).awaits && lacks(chain, edge)
}

fn lacks(chain: ScopeChain<'_>, edge: &Edge) -> bool {
    chain.cell(edge.target).and_then(Cell::alive).is_none()
        && match edge.kind {
            EdgeKind::Deferred => false,
            EdgeKind::Optional => chain.plan().bean(edge.target.bean).kind != Kind::ScopeValue,
            EdgeKind::Required | EdgeKind::DependsOn => true,
        }
}

#[cold]
fn refusal(chain: ScopeChain<'_>, slot: Slot) -> Problem {
    let bean = chain.plan().bean(slot.bean);
    match bean.recipe {
        _ if bean.kind == Kind::ScopeValue => {
            let scope = chain.plan().scopes.name_of(slot.lifetime);
            Problem::new(
                ErrorKind::NoSuchBean,
                format_args!("no `{}` was provided to this `{scope}` scope", bean.name),
            )
            .about(Some(&bean.name), bean.definition.location())
            .help("call `provide` on the scope before getting the beans that need the value")
        }
        Recipe::Abstract | Recipe::Broken => hints::cannot_be_built(bean),
        _ => chain.container.async_required(slot.bean, "is async, and is not built yet"),
    }
}

#[cold]
fn needed_by(problem: Problem, waiting: &[Build<'_>]) -> Problem {
    if waiting.is_empty() {
        return problem;
    }
    problem.fact(format_args!(
        "needed by {}",
        wording::chain(waiting.iter().map(|build| &build.bean.name))
    ))
}
