//! Takes a builder through the stages, up to a checked plan.

use std::any::TypeId;
use std::sync::Arc;

use super::initialize::with_causes;
use super::look_up::typed;
use super::{ApplicationContext, ContextBuilder};
use crate::definition::{
    BeanDefinitionRegistry, BeanDefinitionRegistryPostProcessor, BeanFactoryPostProcessor,
    Instruction,
};
use crate::env::Environment;
use crate::error::{BoxError, Error, ErrorKind, Problem, Result, warn};
use crate::plan::{self, Draft, Index, Inputs, Lifetime, Plan, PlannedBean, Scopes, Slot};
use crate::registry::Instance;
use crate::support::{Set, Text};

/// Far more than any real chain of post-processors that register one another.
const MAX_ROUNDS: usize = 256;

const REGISTRY_PROCESSOR: TypeId = TypeId::of::<dyn BeanDefinitionRegistryPostProcessor>();
const FACTORY_PROCESSOR: TypeId = TypeId::of::<dyn BeanFactoryPostProcessor>();

pub(super) struct Prepared {
    pub(super) plan: Plan,
    pub(super) environment: Arc<Environment>,
    pub(super) early: Vec<ApplicationContext>,
}

impl ContextBuilder {
    pub(super) fn prepare(mut self) -> Result<Prepared> {
        // Without its files, every other finding could be an echo.
        let mut registry = BeanDefinitionRegistry::new();
        let mut environment =
            Arc::new(std::mem::take(&mut self.sources).load(&mut registry.warnings)?);
        let mut problems = Vec::new();
        let scopes = Scopes::new(&self.scopes, &mut problems);
        self.fill(&mut registry, &environment, &mut problems)?;

        let mut processors = Processors::default();
        loop {
            if !registry.sources.is_empty() {
                Arc::make_mut(&mut environment).add(std::mem::take(&mut registry.sources));
            }
            if self.is_lazy {
                registry.make_lazy_by_default();
            }
            let inputs = Inputs {
                environment: &environment,
                scopes: &scopes,
                replacements: &self.replacements,
                prebuilt: &processors.built,
            };
            let draft = Draft::new(&registry, inputs, None);
            let Some((kind, slots)) = processors.next_round(&draft) else {
                let plan = draft.finish(problems, self.is_strict)?;
                return Ok(Prepared {
                    plan,
                    environment,
                    early: std::mem::take(&mut processors.contexts),
                });
            };
            let plan = draft.finish_early(&slots);
            let context = plan.map(|plan| {
                ApplicationContext::new(plan, Arc::clone(&environment), Vec::new(), None)
            });
            if let Err(error) =
                context.and_then(|context| processors.run(&context, kind, &slots, &mut registry))
            {
                return Err(error.preceded_by(problems));
            }
        }
    }

    fn fill(
        &mut self,
        registry: &mut BeanDefinitionRegistry,
        environment: &Environment,
        problems: &mut Vec<Problem>,
    ) -> Result<()> {
        let mut instructions = std::mem::take(&mut self.instructions);
        #[cfg(feature = "xml")]
        if !self.xml_files.is_empty() {
            instructions =
                crate::xml::splice(instructions, &self.xml_files, environment, problems)?;
        }
        for (index, definition) in self.scope_values.iter().enumerate() {
            let ty = definition.type_name().unwrap_or_default();
            let is_repeat =
                self.scope_values[..index].iter().any(|earlier| earlier.type_name() == Some(ty));
            let name =
                if is_repeat { format!("{ty}#{}", definition.scope()) } else { ty.to_owned() };
            instructions.push(Instruction::Define(
                Text::new(name.trim_start_matches('&')),
                definition.clone(),
            ));
        }
        registry.set_allow_overriding(self.allow_overriding);
        registry.carry_out(instructions, environment, &self.exclusions, plan::survey, problems);
        Ok(())
    }
}

/// The post-processors of definitions. Each round of them is built in a small context of its own.
#[derive(Default)]
struct Processors {
    contexts: Vec<ApplicationContext>,
    built: Vec<(Text, TypeId, Instance)>,
    have_run: Set<Text>,
    is_finished: bool,
}

impl Processors {
    /// The registry post-processors that are new, or else, once, the factory post-processors.
    fn next_round(&self, draft: &Draft<'_>) -> Option<(TypeId, Vec<Slot>)> {
        let mut new = draft.ranked(REGISTRY_PROCESSOR);
        new.retain(|slot| !self.have_run.contains(&draft.bean(slot.bean).name));
        let round = if new.is_empty() {
            (FACTORY_PROCESSOR, draft.ranked(FACTORY_PROCESSOR))
        } else {
            (REGISTRY_PROCESSOR, new)
        };
        (!self.is_finished && !round.1.is_empty()).then_some(round)
    }

    fn run(
        &mut self,
        context: &ApplicationContext,
        kind: TypeId,
        slots: &[Slot],
        registry: &mut BeanDefinitionRegistry,
    ) -> Result<()> {
        self.contexts.push(context.clone());
        let chain = context.chain();
        for &slot in slots {
            let bean = chain.plan().bean(slot.bean);
            if self.contexts.len() > MAX_ROUNDS {
                let summary = format!(
                    "post-processors keep registering one another, past the limit of {MAX_ROUNDS} rounds"
                );
                return Err(Problem::invalid(summary)
                    .in_bean(&bean.name, bean.definition.location())
                    .into());
            }
            let processor = chain.fetch(slot)?;
            if let (Lifetime::Singleton, Some(ty)) = (slot.lifetime, bean.ty()) {
                self.built.push((
                    bean.name.clone(),
                    ty.id,
                    chain.fetch(bean.slot(slot.bean, 0))?.into_owned(),
                ));
            }
            let outcome = match kind == REGISTRY_PROCESSOR {
                true => typed::<dyn BeanDefinitionRegistryPostProcessor>(processor)
                    .post_process_registry(registry),
                false => {
                    typed::<dyn BeanFactoryPostProcessor>(processor).post_process_factory(registry)
                }
            };
            outcome.map_err(|error| failure(bean, error))?;
            self.have_run.insert(bean.name.clone());
        }
        self.is_finished = kind == FACTORY_PROCESSOR;
        Ok(())
    }
}

/// Closes them explicitly, since a drop would warn of the beans that are still held here.
impl Drop for Processors {
    #[inline]
    fn drop(&mut self) {
        self.contexts.iter().rev().filter_map(|context| context.close().err()).for_each(warn);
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
