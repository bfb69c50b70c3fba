//! The post-processors of definitions. Each round of them is built in a small container of its own.

use std::any::TypeId;
use std::sync::Arc;

use crate::definition::{
    BeanDefinitionRegistry, BeanDefinitionRegistryPostProcessor, BeanFactoryPostProcessor,
};
use crate::error::wording::with_causes;
use crate::error::{BoxError, Error, ErrorKind, Problem, Result, log_warning};
use crate::plan::{Index, Lifetime, PlannedBean, Slot};
use crate::registry::Instance;
use crate::runtime::create::obtain;
use crate::runtime::look_up::typed;
use crate::runtime::{BeanPostProcessor, Container, ScopeChain, close};
use crate::support::{Set, Text, TypeKey};

/// The types of the beans that act on others, and so only from the start.
pub(crate) const PROCESSORS: [TypeKey; 3] = [
    TypeKey::of::<dyn BeanPostProcessor>(),
    TypeKey::of::<dyn BeanFactoryPostProcessor>(),
    TypeKey::of::<dyn BeanDefinitionRegistryPostProcessor>(),
];

/// Far more than any real chain of post-processors that register one another.
const MAX_ROUNDS: usize = 256;

#[derive(Default)]
pub(super) struct Processors {
    containers: Vec<Arc<Container>>,
    built: Vec<(Text, TypeId, Instance)>,
    have_run: Set<Text>,
    is_finished: bool,
}

pub(super) struct Round {
    pub(super) slots: Vec<Slot>,
    /// Whether these are the factory post-processors, which come after all the others.
    is_last: bool,
}

impl Processors {
    pub(super) fn built(&self) -> &[(Text, TypeId, Instance)] {
        &self.built
    }

    pub(super) fn into_containers(mut self) -> Vec<Arc<Container>> {
        std::mem::take(&mut self.containers)
    }

    /// The registry post-processors that are new, or else, once, the factory post-processors.
    pub(super) fn next_round(&self, index: &dyn Index) -> Option<Round> {
        let mut slots = index.ranked(TypeId::of::<dyn BeanDefinitionRegistryPostProcessor>());
        slots.retain(|slot| !self.have_run.contains(&index.bean(slot.bean).name));
        let is_last = slots.is_empty();
        if is_last {
            slots = index.ranked(TypeId::of::<dyn BeanFactoryPostProcessor>());
        }
        (!self.is_finished && !slots.is_empty()).then_some(Round { slots, is_last })
    }

    pub(super) fn run(
        &mut self,
        container: &Arc<Container>,
        round: &Round,
        registry: &mut BeanDefinitionRegistry,
    ) -> Result<()> {
        self.containers.push(Arc::clone(container));
        let chain = ScopeChain::of(container);
        for &slot in &round.slots {
            let bean = chain.plan().bean(slot.bean);
            if self.containers.len() > MAX_ROUNDS {
                let summary = format!(
                    "post-processors keep registering one another, past the limit of {MAX_ROUNDS} rounds"
                );
                return Err(Problem::invalid(summary)
                    .in_bean(&bean.name, bean.definition.location())
                    .into());
            }
            let processor = obtain(chain, slot)?;
            if let (Lifetime::Singleton, Some(ty)) = (slot.lifetime, bean.ty()) {
                let own = obtain(chain, bean.slot(slot.bean, 0))?.into_owned();
                self.built.push((bean.name.clone(), ty.id, own));
            }
            let outcome = match round.is_last {
                false => typed::<dyn BeanDefinitionRegistryPostProcessor>(processor)
                    .post_process_registry(registry),
                true => {
                    typed::<dyn BeanFactoryPostProcessor>(processor).post_process_factory(registry)
                }
            };
            outcome.map_err(|error| failure(bean, error))?;
            self.have_run.insert(bean.name.clone());
        }
        self.is_finished = round.is_last;
        Ok(())
    }
}

impl Drop for Processors {
    fn drop(&mut self) {
        self.containers
            .iter()
            .rev()
            .filter_map(|early| close::close(ScopeChain::of(early)).err())
            .for_each(log_warning);
    }
}

/// The container's own errors, which `?` passes on from the registry, keep their kind.
fn failure(bean: &PlannedBean, error: BoxError) -> Problem {
    let kind = error.downcast_ref::<Error>().map_or(ErrorKind::CreationFailed, Error::kind);
    Problem::new(
        kind,
        format_args!("the post-processor `{}` failed: {}", bean.name, with_causes(&*error)),
    )
    .in_bean(&bean.name, bean.definition.location())
    .caused_by(error)
}
