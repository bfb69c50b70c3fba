//! Builds what has to exist before the context is handed over.

use std::any::TypeId;
use std::sync::Arc;

use super::chain::ScopeChain;
use super::look_up::typed;
use super::store::Phase;
use super::{BeanPostProcessor, ContextRefreshed, Mode};
use crate::error::{Problem, Result};
use crate::plan::{BeanId, Index, Lifetime, Plan, Slot, hints};
use crate::registry::listeners_of;
use crate::support::digraph;
use crate::support::future::{BoxFuture, try_join_all};

impl ScopeChain<'_> {
    /// A start that fails destroys what it had built. One that panics or is cancelled leaves that
    /// to the drop of the context.
    pub(super) async fn start(self, mode: Mode) -> Result<()> {
        match self.build_eager_beans(mode).await {
            Ok(()) => Ok(()),
            Err(error) => Err(error.followed_by(self.close(mode).await)),
        }
    }

    async fn build_eager_beans(self, mode: Mode) -> Result<()> {
        let plan = self.plan();
        let processors = plan.ranked(TypeId::of::<dyn BeanPostProcessor>());
        let eager =
            || plan.initial().filter(|(_, bean)| bean.is_eager).map(|(id, bean)| bean.slot(id, 0));
        if mode == Mode::Sync {
            self.refuse_to_await(processors.iter().copied().chain(eager()))?;
        }

        if !processors.is_empty() {
            let shared =
                processors.iter().copied().filter(|slot| slot.lifetime != Lifetime::Prototype);
            self.build_all(shared, mode).await?;
            let mut built = Vec::<(_, Arc<dyn BeanPostProcessor>)>::new();
            for slot in processors {
                built.push((slot.bean, typed(self.obtain(slot, mode).await?)));
            }
            self.container.post_processors.get_or_init(|| built);
        }
        self.build_all(eager(), mode).await?;
        self.publish(&ContextRefreshed, mode).await?;
        self.store().advance(Phase::Open);
        Ok(())
    }

    async fn build_all(
        self,
        mut roots: impl Iterator<Item = Slot> + Clone,
        mode: Mode,
    ) -> Result<(), Problem> {
        let plan = self.plan();
        if mode == Mode::Sync || !roots.clone().any(|slot| plan.bean(slot.bean).awaits) {
            return roots.try_for_each(|slot| self.obtain_now(slot).map(drop));
        }
        // Every singleton gets a task, after those it needs. A task then only ever waits for others.
        let needed = prerequisites(plan, roots.map(|slot| slot.bean));
        let slots = plan
            .order
            .iter()
            .filter(|&&id| needed[id as usize])
            .map(|&id| plan.bean(id).slot(id, 0));
        let task = |slot| -> BoxFuture<'_, _> {
            Box::pin(async move { self.obtain(slot, mode).await.map(drop) })
        };
        try_join_all(slots.filter(|slot| slot.lifetime != Lifetime::Prototype).map(task).collect())
            .await
            .map(drop)
    }

    /// Fails, before anything is built, if the start would have to await.
    fn refuse_to_await(self, roots: impl Iterator<Item = Slot>) -> Result<()> {
        let plan = self.plan();
        let listeners = self.listeners(listeners_of::<ContextRefreshed>().id);
        let roots = roots.map(|slot| slot.bean).chain(listeners.iter().map(|(slot, _)| slot.bean));
        let awaiting: Vec<_> = roots.filter(|&id| plan.bean(id).awaits).collect();
        let mut culprits: Vec<_> = listeners
            .iter()
            .filter(|(_, listener)| listener.is_async)
            .map(|(slot, _)| slot.bean)
            .collect();
        if !awaiting.is_empty() {
            let needed = prerequisites(plan, awaiting.into_iter());
            culprits.extend(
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
}

fn prerequisites(plan: &Plan, roots: impl Iterator<Item = BeanId>) -> Vec<bool> {
    digraph::reachable(plan.initial_len(), roots, |id| {
        plan.bean(id).prerequisites().map(|edge| edge.target.bean)
    })
}
