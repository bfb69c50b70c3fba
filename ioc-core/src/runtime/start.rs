//! Builds what has to exist before the context is handed over.

use std::any::TypeId;
use std::pin::pin;
use std::sync::Arc;

use super::admission::Admission;
use super::chain::ScopeChain;
use super::close::{self, Patience};
use super::construct::construct;
use super::create::{create_now, create_on_a_branch, missing_edges, obtain_in};
use super::listeners::Event;
use super::look_up::typed;
use super::made::Made;
use super::post_processor::BeanPostProcessor;
use super::publish::publish;
use super::state::Phase;
use super::waits::Mode;
use crate::error::{Problem, Result};
use crate::plan::{BeanId, Index, Lifetime, Plan, Slot, hints};
use crate::registry::ContextRefreshed;
use crate::support::future::{BoxFuture, now, try_join_all};
use crate::support::{ToVec, digraph};

/// How a start builds its beans. Each way is linked only by the call that asks for it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Manner {
    /// For the beans that do not await, with the number of threads.
    pub(crate) threads: Option<(OnThreads, usize)>,
    side_by_side: Option<SideBySide>,
}

type OnThreads = fn(ScopeChain<'_>, &[Slot], usize) -> Result<(), Problem>;
type SideBySide = fn(ScopeChain<'_>, Vec<Slot>) -> BoxFuture<'_, Result<(), Problem>>;

impl Manner {
    pub(crate) fn asynchronous(self) -> Self {
        Self {
            side_by_side: Some(|chain, beans| Box::pin(build_side_by_side(chain, beans))),
            ..self
        }
    }

    fn mode(self) -> Mode {
        if self.side_by_side.is_some() { Mode::Async } else { Mode::Sync }
    }
}

/// A start that fails destroys what it had built. One that panics or is cancelled leaves that to
/// the drop of the context.
pub(crate) fn start(chain: ScopeChain<'_>, manner: Manner) -> Result<()> {
    let outcome = now(pin!(build_eager_beans(chain, manner)));
    outcome.map_err(|error| error.followed_by(close::close_now(chain, Patience::Skip)))
}

pub(crate) async fn start_async(chain: ScopeChain<'_>, manner: Manner) -> Result<()> {
    let Err(error) = build_eager_beans(chain, manner.asynchronous()).await else { return Ok(()) };
    Err(error.followed_by(close::close_async(chain, None).await))
}

pub(crate) async fn build_eager_beans(chain: ScopeChain<'_>, manner: Manner) -> Result<()> {
    let (plan, mode) = (chain.plan(), manner.mode());
    let processors = plan.ranked(TypeId::of::<dyn BeanPostProcessor>());
    let (mut eager, mut any_awaits) = (Vec::with_capacity(plan.initial_len()), false);
    for (id, bean) in plan.initial() {
        any_awaits |= bean.awaits;
        if bean.is_eager {
            eager.push(bean.slot(id, 0));
        }
    }
    let listeners = Event::new(&ContextRefreshed).listeners(chain);
    if mode == Mode::Sync && (any_awaits || !listeners.is_empty()) {
        let mut roots = [&processors[..], &eager].concat();
        let mut culprits = Vec::new();
        for (slot, listener) in &listeners {
            if listener.is_async {
                culprits.push(slot.bean)
            }
            roots.push(*slot);
        }
        refuse_to_await(plan, roots, culprits)?;
    }
    if !processors.is_empty() {
        let shared = processors.iter().copied().filter(|slot| slot.lifetime != Lifetime::Prototype);
        build_all(chain, shared.to_vec(), manner).await?;
        let mut built = Vec::new();
        for slot in processors {
            built.push((slot.bean, typed(obtain_in(chain, slot, mode).await?)));
        }
        chain.container.post_processors.get_or_init(|| built);
    }
    build_all(chain, eager, manner).await?;
    publish(chain, Event::new(&ContextRefreshed), mode).await?;
    chain.home().state.open();
    Ok(())
}

async fn build_all(chain: ScopeChain<'_>, roots: Vec<Slot>, manner: Manner) -> Result<(), Problem> {
    let plan = chain.plan();
    let side_by_side =
        manner.side_by_side.filter(|_| roots.iter().any(|slot| plan.bean(slot.bean).awaits));
    let Some(side_by_side) = side_by_side else { return build_blocking(chain, &roots, manner) };
    let needed = prerequisites(plan, &roots);
    let mut singletons = Vec::new();
    for &id in &plan.order {
        if needed[id as usize] && plan.bean(id).lifetime != Lifetime::Prototype {
            singletons.push(plan.bean(id).slot(id, 0));
        }
    }
    if manner.threads.is_some() {
        build_blocking(
            chain,
            &singletons.iter().copied().filter(|slot| !plan.bean(slot.bean).awaits).to_vec(),
            manner,
        )?;
    }
    side_by_side(chain, singletons).await
}

fn build_blocking(chain: ScopeChain<'_>, roots: &[Slot], manner: Manner) -> Result<(), Problem> {
    let _admission = Admission::everywhere(chain, Mode::Sync)?;
    if let Some((on_threads, count)) = manner.threads {
        return on_threads(chain, roots, count);
    }
    let (container, cells) = (chain.container, chain.home().store.initial_cells());
    for &slot in roots {
        let (bean, cell) = (chain.plan().bean(slot.bean), &cells[slot.bean as usize]);
        // Until a bean is given a handle, nobody else can ask for one. So it takes no gate and no trail.
        let is_alone = Arc::weak_count(container) == 0 && Arc::strong_count(container) == 1;
        match container.simple_recipe(bean) {
            Some(factory)
                if is_alone
                    && bean.is_eager
                    && chain.home().state.now().is_in(Phase::Starting)
                    && cell.built().is_none()
                    && missing_edges(chain, bean).is_empty() =>
            {
                let made = Made::plain(construct(chain, slot.bean, bean, factory, None)?);
                chain.home().publish(slot.bean, bean, cell, made.into_built(bean));
            }
            _ => drop(create_now(chain, slot)?),
        }
    }
    Ok(())
}

/// Each gets a task, after those it needs. A task then only ever waits for others.
async fn build_side_by_side(chain: ScopeChain<'_>, singletons: Vec<Slot>) -> Result<(), Problem> {
    let tasks = singletons.into_iter().map(|slot| create_on_a_branch(chain, slot, 0)).to_vec();
    let admission = Admission::everywhere(chain, Mode::Async)?;
    let outcome = try_join_all(tasks).await;
    admission.end().await;
    outcome.map(drop)
}

/// Fails, before anything is built, if a root would have to await. `culprits` have async listeners.
fn refuse_to_await(plan: &Plan, mut roots: Vec<Slot>, mut culprits: Vec<BeanId>) -> Result<()> {
    roots.retain(|slot| plan.bean(slot.bean).awaits);
    let needed = prerequisites(plan, &roots);
    for (id, bean) in plan.initial() {
        if needed[id as usize] && bean.is_async() {
            culprits.push(id);
        }
    }
    if culprits.is_empty() {
        return Ok(());
    }
    let summary = "the context cannot start without awaiting";
    let problem = hints::must_await(plan, culprits, summary, "is async");
    Err(problem.help("use `build_async` or `scan_async`").into())
}

fn prerequisites(plan: &Plan, roots: &[Slot]) -> Vec<bool> {
    digraph::reachable(plan.initial_len(), roots.iter().map(|slot| slot.bean), |id| {
        plan.bean(id).needs()
    })
}
