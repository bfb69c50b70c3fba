//! From a bean's dependencies to the finished bean.

use super::chain::ScopeChain;
use super::construct::constructor_failed;
use super::made::Made;
use super::supply::EdgeSupply;
use super::timing::Watch;
use crate::error::Problem;
use crate::plan::{BeanId, PlannedBean, Recipe};
use crate::registry::{Instance, Step};

pub(super) type Making<'a> = Result<Step<'a, Made, Problem>, Problem>;

/// A constructor that is about to be called.
pub(super) struct Construction<'a> {
    pub(super) chain: ScopeChain<'a>,
    pub(super) bean: &'a PlannedBean,
    pub(super) watch: Watch<'a>,
    pub(super) supply: EdgeSupply<'a, 'a>,
}

impl<'a> Construction<'a> {
    /// `prototypes` are in the order of the bean's edges.
    pub(super) fn new(
        chain: ScopeChain<'a>,
        id: BeanId,
        bean: &'a PlannedBean,
        prototypes: Vec<Instance>,
    ) -> Self {
        let mut supply = EdgeSupply::new(chain, bean);
        supply.prototypes = prototypes;
        supply.prototypes.reverse();
        Self {
            chain,
            bean,
            watch: Watch::start(chain.container.timings.as_ref(), id, bean),
            supply,
        }
    }

    /// Whether the bean has hooks or post-processors to go through.
    pub(super) fn is_followed_by_hooks(&self) -> bool {
        let has_any = !self.bean.life_cycle().is_empty()
            || self.chain.container.post_processors.get().is_some();
        has_any && !self.bean.is_ready_made()
    }

    pub(super) fn call(&mut self) -> Result<Step<'static, Instance>, Problem> {
        let call = self.watch.during(|| match &self.bean.recipe {
            Recipe::Function(factory) => (factory.call)(&mut self.supply),
            Recipe::Supplier(supplier) => (supplier.call)(&mut self.supply),
            Recipe::Abstract | Recipe::Broken => unreachable!("refused when its build began"),
        });
        call.map_err(|error| constructor_failed(self.bean, error))
    }

    /// For a bean that is not followed by hooks.
    pub(super) fn finish(mut self) -> Making<'a> {
        Ok(match self.call()? {
            Step::Done(instance) => {
                self.watch.stop();
                Step::Done(Made::plain(instance))
            }
            Step::Await(rest) => Step::Await(Box::pin(self.watch.until(async move {
                rest.await.map(Made::plain).map_err(|error| constructor_failed(self.bean, error))
            }))),
        })
    }
}
