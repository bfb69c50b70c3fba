//! Builds what has to exist before the context is handed over.

use std::any::TypeId;

use super::admission::Admission;
use super::chain::ScopeChain;
use super::close::{self, Patience};
use super::create::{create_now, create_on_a_branch, obtain_in};
use super::listeners::Event;
use super::look_up::typed;
use super::post_processor::BeanPostProcessor;
use super::publish::publish;
use super::waits::Mode;
use crate::error::{Problem, Result};
use crate::plan::{BeanId, Index, Lifetime, Plan, Slot, hints};
use crate::registry::ContextRefreshed;
use crate::support::future::try_join_all;
use crate::support::{PushAll, ToVec, digraph};

/// A start that fails destroys what it had built. One that panics or is cancelled leaves that to
/// the drop of the context.
pub(crate) async fn start(chain: ScopeChain<'_>, mode: Mode) -> Result<()> {
    let Err(error) = build_eager_beans(chain, mode).await else { return Ok(()) };
    Err(error.followed_by(match mode {
        Mode::Sync => close::close_now(chain, Patience::Skip),
        Mode::Async => close::close_async(chain, None).await,
    }))
}

pub(crate) async fn build_eager_beans(chain: ScopeChain<'_>, mode: Mode) -> Result<()> {
    let plan = chain.plan();
    let processors = plan.ranked(TypeId::of::<dyn BeanPostProcessor>());
    let eager =
        || plan.initial().filter(|(_, bean)| bean.is_eager).map(|(id, bean)| bean.slot(id, 0));
    if mode == Mode::Sync {
        refuse_to_await(chain, processors.iter().copied().chain(eager()))?;
    }

    if !processors.is_empty() {
        let shared = processors.iter().copied().filter(|slot| slot.lifetime != Lifetime::Prototype);
        build_all(chain, shared, mode).await?;
        let mut built = Vec::new();
        for slot in processors {
            built.push((slot.bean, typed(obtain_in(chain, slot, mode).await?)));
        }
        chain.container.post_processors.get_or_init(|| built);
    }
    build_all(chain, eager(), mode).await?;
    publish(chain, Event::new(&ContextRefreshed), mode).await?;
    chain.home().state.open();
    Ok(())
}

async fn build_all(
    chain: ScopeChain<'_>,
    mut roots: impl Iterator<Item = Slot> + Clone,
    mode: Mode,
) -> Result<(), Problem> {
    let plan = chain.plan();
    if mode == Mode::Sync || !roots.clone().any(|slot| plan.bean(slot.bean).awaits) {
        let _admission = Admission::everywhere(chain, Mode::Sync)?;
        return roots.try_for_each(|slot| create_now(chain, slot).map(drop));
    }
    // Every singleton gets a task, after those it needs. A task then only ever waits for others.
    let needed = prerequisites(plan, roots.map(|slot| slot.bean));
    let slots =
        plan.order.iter().filter(|&&id| needed[id as usize]).map(|&id| plan.bean(id).slot(id, 0));
    let tasks = slots
        .filter(|slot| slot.lifetime != Lifetime::Prototype)
        .map(|slot| create_on_a_branch(chain, slot, 0))
        .to_vec();
    let admission = Admission::everywhere(chain, mode)?;
    let outcome = try_join_all(tasks).await;
    admission.end().await;
    outcome.map(drop)
}

/// Fails, before anything is built, if the start would have to await.
fn refuse_to_await(chain: ScopeChain<'_>, roots: impl Iterator<Item = Slot>) -> Result<()> {
    let plan = chain.plan();
    let listeners = Event::new(&ContextRefreshed).listeners(chain);
    let roots = roots.map(|slot| slot.bean).chain(listeners.iter().map(|(slot, _)| slot.bean));
    let awaiting = roots.filter(|&id| plan.bean(id).awaits).to_vec();
    let mut culprits = listeners
        .iter()
        .filter(|(_, listener)| listener.is_async)
        .map(|(slot, _)| slot.bean)
        .to_vec();
    if !awaiting.is_empty() {
        let needed = prerequisites(plan, awaiting.into_iter());
        culprits.push_all(
            plan.initial()
                .filter(|&(id, bean)| needed[id as usize] && bean.is_async())
                .map(|(id, _)| id),
        );
    }
    if culprits.is_empty() {
        return Ok(());
    }
    let summary = "the context cannot start without awaiting";
    let problem = hints::must_await(plan, culprits, summary, "is async");
    Err(problem.help("use `build_async` or `scan_async`").into())
}

fn prerequisites(plan: &Plan, roots: impl Iterator<Item = BeanId>) -> Vec<bool> {
    digraph::reachable(plan.initial_len(), roots, |id| {
        plan.bean(id).prerequisites().map(|edge| edge.target.bean)
    })
}
