//! The one creation path: builds a bean after all that it needs, on a stack of its own.

use std::borrow::Cow;
use std::pin::pin;

use super::admission::Admission;
use super::cell::Cell;
use super::chain::ScopeChain;
use super::construct::construct;
use super::gate::{Gate, Pass};
use super::initialize::construct_and_initialize;
use super::made::Made;
use super::make::{Construction, Making};
use super::state::Phase;
use super::supply::Destination;
use super::trail;
use super::waits::Mode;
use crate::error::{ErrorKind, Problem, wording};
use crate::plan::{
    BeanId, Edge, EdgeKind, Index, Kind, Lifetime, PlannedBean, Recipe, Slot, hints,
};
use crate::registry::Instance;
use crate::support::future::{BoxFuture, now, try_join_all};
use crate::support::{PushAll, ToVec};

/// How deep concurrent branches may nest. Each level is a level of recursion when polled.
const MAX_FORKS: u8 = 12;

type Result<T> = std::result::Result<T, Problem>;

/// A shared bean is lent; a prototype is the caller's own.
pub(crate) type Obtained<'a> = Cow<'a, Instance>;

/// The bean, which is built if need be.
pub(crate) fn obtain(chain: ScopeChain<'_>, slot: Slot) -> Result<Obtained<'_>> {
    obtain_for(chain, slot, None)
}

/// The same, but a prototype may go straight to its destination.
#[inline(always)]
pub(super) fn obtain_for<'a>(
    chain: ScopeChain<'a>,
    slot: Slot,
    destination: Destination<'_>,
) -> Result<Obtained<'a>> {
    chain.container.note_look_up(slot.bean);
    if let Some(ready) = chain.ready(slot) {
        return Ok(Cow::Borrowed(ready));
    }
    let (chain, bean) = (chain.for_bean(slot)?, chain.plan().bean(slot.bean));
    let admission = Admission::for_bean(chain, bean, Mode::Sync)?;
    let obtained = create_for(chain, slot, bean, destination)?;
    if admission.end_now() { unless_destroying(chain, obtained) } else { Ok(obtained) }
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

#[inline]
fn unless_destroying<'a>(chain: ScopeChain<'a>, bean: Obtained<'a>) -> Result<Obtained<'a>> {
    let is_too_late = chain.any_home(|home| {
        home.state.now().has_reached(Phase::Destroying) && !home.is_closed_by_caller()
    });
    if is_too_late { Err(chain.closed()) } else { Ok(bean) }
}

/// The caller has an admission.
pub(super) fn create_now(chain: ScopeChain<'_>, slot: Slot) -> Result<Obtained<'_>> {
    create_for(chain.for_bean(slot)?, slot, chain.plan().bean(slot.bean), None)
}

/// `chain` is where the bean is built.
#[inline(always)]
fn create_for<'a>(
    chain: ScopeChain<'a>,
    slot: Slot,
    bean: &'a PlannedBean,
    destination: Destination<'_>,
) -> Result<Obtained<'a>> {
    // What was on the trail before is not in the plan, and so may close a cycle.
    let trail = trail::Restore::here();
    // A simple bean that lacks nothing needs no stack.
    if let Some(factory) = chain.container.simple_recipe(bean)
        && missing_edges(chain, bean).is_empty()
        && let Right::Won(place) = claim_right(chain, slot, bean, Mode::Sync, trail.depth())?
    {
        if place.is_none() && slot.view == 0 {
            return construct(chain, slot.bean, bean, factory, destination).map(Cow::Owned);
        }
        let made = Made::plain(construct(chain, slot.bean, bean, factory, None)?);
        return Ok(deliver(chain, slot, bean, place, made));
    }
    create_behind(chain, slot, &Vec::new)
}

/// `needers` names the beans that wait for this one elsewhere, the outermost first.
pub(super) fn create_behind<'a>(
    chain: ScopeChain<'a>,
    slot: Slot,
    needers: Needers<'_>,
) -> Result<Obtained<'a>> {
    let trail = trail::Restore::here();
    now(pin!(create(chain, slot, Course { inherited: trail.depth(), fork: None, needers })))
}

/// The same, for a future that runs beside others.
pub(super) fn create_on_a_branch(
    chain: ScopeChain<'_>,
    slot: Slot,
    forks: u8,
) -> BoxFuture<'_, Result<Obtained<'_>>> {
    let fork: Fork = |build, forks| Box::pin(build.fork(forks));
    Box::pin(trail::carried(async move {
        create(
            chain,
            slot,
            Course { inherited: trail::len(), fork: Some((fork, forks)), needers: &Vec::new },
        )
        .await
    }))
}

type Needers<'n> = &'n (dyn Fn() -> Vec<BeanId> + Sync);
type Fork = for<'b> fn(&'b mut Build<'_>, u8) -> BoxFuture<'b, Result<()>>;

/// How one creation goes about it.
struct Course<'n> {
    /// How much of the trail was there before it.
    inherited: usize,
    /// For one that may suspend: how it forks, and how many forks it lies within.
    fork: Option<(Fork, u8)>,
    needers: Needers<'n>,
}

async fn create<'a>(chain: ScopeChain<'a>, slot: Slot, course: Course<'_>) -> Result<Obtained<'a>> {
    let Course { inherited, fork, needers } = course;
    let needed_by = |problem, waiting: &[Build<'_>]| needed_by(problem, chain, needers(), waiting);
    let mode = if fork.is_some() { Mode::Async } else { Mode::Sync };
    let mut claim =
        Build::claim(chain, slot, mode, inherited).map_err(|problem| needed_by(problem, &[]))?;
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
        if let Some((fork, forks @ ..MAX_FORKS)) = fork.filter(|_| build.mode == Mode::Async) {
            fork(&mut build, forks + 1).await?;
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
    place: Place<'a>,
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

/// For a shared bean: where it goes, and the sole right to put it there.
type Place<'a> = Option<(&'a Cell, Pass<'a>)>;

enum Right<'a> {
    Won(Place<'a>),
    Built(&'a Instance),
    Taken(&'a Gate),
}

/// Claims the right to build a bean at `chain`. If it is won, the bean is put on the trail.
#[inline(always)]
fn claim_right<'a>(
    chain: ScopeChain<'a>,
    slot: Slot,
    bean: &PlannedBean,
    mode: Mode,
    inherited: usize,
) -> Result<Right<'a>> {
    let container = &**chain.container;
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
        let pass =
            cell.alive().is_none().then(|| cell.gate.try_enter(&container.waits, mode)).flatten();
        match (cell.alive(), pass) {
            (Some(built), _) => return Ok(Right::Built(built.view(slot.view))),
            (None, None) => return Ok(Right::Taken(&cell.gate)),
            _ if chain.home().state.now().has_reached(Phase::Draining) => {
                return Err(chain.closed());
            }
            (None, Some(pass)) => (cell.gate.key(), Some((cell, pass))),
        }
    };
    trail::push(container.footprint(key, Some(slot.bean)));
    Ok(Right::Won(place))
}

/// Publishes a shared bean, and gives the view that was asked for.
#[inline(always)]
fn deliver<'a>(
    chain: ScopeChain<'a>,
    slot: Slot,
    bean: &PlannedBean,
    place: Place<'a>,
    made: Made,
) -> Obtained<'a> {
    let Some((cell, _pass)) = place else { return Cow::Owned(made.into_view(bean, slot.view)) };
    Cow::Borrowed(
        chain.home().publish(slot.bean, bean, cell, made.into_built(bean)).view(slot.view),
    )
}

impl<'a> Build<'a> {
    fn claim(
        chain: ScopeChain<'a>,
        slot: Slot,
        wanted: Mode,
        inherited: usize,
    ) -> Result<Claim<'a>> {
        let (chain, bean) = (chain.for_bean(slot)?, chain.plan().bean(slot.bean));
        let mode = mode_for(chain, bean, wanted);
        let place = match claim_right(chain, slot, bean, mode, inherited)? {
            Right::Won(place) => place,
            Right::Built(ready) => return Ok(Claim::Built(ready)),
            Right::Taken(gate) => return Ok(Claim::Taken { gate, chain, slot, mode: wanted }),
        };
        let is_unbuildable = bean.kind == Kind::ScopeValue
            || matches!(bean.recipe, Recipe::Abstract | Recipe::Broken);
        if is_unbuildable || (bean.awaits && mode == Mode::Sync && bean.is_async()) {
            return Err(refusal(chain, slot));
        }
        let edges = missing_edges(chain, bean);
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

    fn make(&mut self) -> Making<'a> {
        let construction = Construction::new(
            self.chain,
            self.slot.bean,
            self.bean,
            std::mem::take(&mut self.prototypes),
        );
        match construction.is_followed_by_hooks() {
            true => construct_and_initialize(construction),
            false => construction.finish(),
        }
    }

    fn deliver(self, made: Made) -> Obtained<'a> {
        trail::pop();
        deliver(self.chain, self.slot, self.bean, self.place, made)
    }
}

/// A bean that will not await is built synchronously, so that synchronous callers can wait for it.
pub(super) fn mode_for(chain: ScopeChain<'_>, bean: &PlannedBean, wanted: Mode) -> Mode {
    let would_await = || {
        bean.awaits && (bean.is_async() || bean.prerequisites().any(|edge| must_await(chain, edge)))
    };
    if wanted == Mode::Async && would_await() { Mode::Async } else { Mode::Sync }
}

/// Those from the first that it lacks.
#[inline(always)]
pub(super) fn missing_edges<'b>(chain: ScopeChain<'_>, bean: &'b PlannedBean) -> &'b [Edge] {
    let has_all = bean.is_self_contained && chain.container.home.state.now().is_in(Phase::Open);
    if has_all { &[] } else { from_first_missing(chain, &bean.edges) }
}

#[inline]
fn from_first_missing<'e>(chain: ScopeChain<'_>, mut edges: &'e [Edge]) -> &'e [Edge] {
    let singletons = chain.container.home.store.initial_cells();
    // Only singletons ever fill those cells, and most edges lead to one.
    let exists = |edge: &Edge| {
        singletons.get(edge.target.bean as usize).is_some_and(|cell| cell.alive().is_some())
    };
    while let [first, rest @ ..] = edges
        && (exists(first) || !lacks(chain, first))
    {
        edges = rest;
    }
    edges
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
fn needed_by(
    problem: Problem,
    chain: ScopeChain<'_>,
    mut needers: Vec<BeanId>,
    waiting: &[Build<'_>],
) -> Problem {
    needers.push_all(waiting.iter().map(|build| build.slot.bean));
    if needers.is_empty() {
        return problem;
    }
    problem.fact(format_args!(
        "needed by {}",
        wording::chain(needers.iter().map(|&id| &chain.plan().bean(id).name))
    ))
}
