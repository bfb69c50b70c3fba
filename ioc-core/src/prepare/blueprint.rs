use std::sync::Arc;

use super::definitions::Definitions;
use super::processors::{PROCESSORS, Processors};
use crate::definition::{BeanDefinition, BeanDefinitionRegistry, Filling, Instruction};
use crate::env::{Environment, Sources};
use crate::error::{Error, Place, Problem, Result, log_warning};
use crate::plan::{self, Extensions, Inputs, Plan, Planner, Replacement, Scopes, Slicing};
use crate::registry::Linked;
use crate::runtime::{Container, ScopeChain, close};
use crate::scan::ScanRules;
use crate::support::{Text, TypeKey};

/// All that a builder was told.
#[derive(Default)]
pub(crate) struct Blueprint {
    pub(crate) instructions: Vec<Instruction>,
    /// Each with the number of instructions that come before it.
    #[cfg(feature = "xml")]
    pub(crate) xml_files: Vec<(usize, std::path::PathBuf)>,
    pub(crate) rules: ScanRules,
    pub(crate) sources: Sources,
    pub(crate) scopes: Vec<(String, Option<String>, Place)>,
    pub(crate) scope_values: Vec<BeanDefinition>,
    pub(crate) values_on_demand: Vec<(TypeKey, Text)>,
    pub(crate) replacements: Vec<Replacement>,
    pub(crate) only: Vec<(TypeKey, Place)>,
    pub(crate) extensions: Extensions,
    pub(crate) definitions: Option<&'static Definitions>,
    pub(crate) slicing: Option<&'static Slicing>,
    pub(crate) allows_overriding: bool,
    pub(crate) is_lazy: bool,
    pub(crate) is_strict: bool,
    /// Where `start_threads(0)` was called.
    pub(crate) no_threads: Option<Place>,
}

pub(crate) struct Prepared {
    pub(crate) plan: Plan,
    pub(crate) environment: Arc<Environment>,
    /// The containers of the post-processors of definitions, which are open.
    pub(crate) early: Vec<Arc<Container>>,
}

impl Prepared {
    /// For a plan that is never started.
    pub(crate) fn close_early(&self) -> Result<()> {
        self.early
            .iter()
            .rev()
            .map(|early| close::close(ScopeChain::of(early)))
            .fold(Ok(()), Result::and)
    }
}

impl Blueprint {
    pub(crate) fn prepare(self) -> Result<Prepared> {
        let (prepared, problems) = self.plan_anyway()?;
        match Error::check(problems) {
            Ok(()) => Ok(prepared),
            Err(error) => {
                prepared.close_early().unwrap_or_else(log_warning);
                Err(error)
            }
        }
    }

    /// The plan and its faults. It fails only if a fault leaves nothing to plan.
    pub(super) fn plan_anyway(mut self) -> Result<(Prepared, Vec<Problem>)> {
        let mut registry = BeanDefinitionRegistry::new();
        // Without its files, every other finding could be an echo.
        #[cfg_attr(
            not(feature = "xml"),
            expect(unused_mut, reason = "only bean files add sources")
        )]
        let mut environment =
            Arc::new(std::mem::take(&mut self.sources).load(&mut registry.warnings)?);
        let mut problems = Vec::new();
        if let Some(place) = &self.no_threads {
            problems.push(
                Problem::invalid(
                    "a start needs at least one thread, and `start_threads` gives it none",
                )
                .at(place.location()),
            );
        }
        let scopes = Scopes::new(&self.scopes, &mut problems);
        let rules = Arc::new(std::mem::take(&mut self.rules));
        registry.warnings.extend(rules.warnings());
        registry.surroundings = Some((Arc::clone(&environment), Arc::clone(&rules)));
        let definitions = self.definitions.or_else(|| Linked::get().parts.get());
        let (editor, editing) = definitions.map(|it| (it.editor, it.planning)).unzip();
        let fill = |registry: &mut BeanDefinitionRegistry,
                    instructions,
                    environment: &Environment,
                    problems: &mut _| {
            let survey = &|registry: &_| plan::survey(registry, environment, editing);
            registry.carry_out(
                instructions,
                Filling { environment, rules: &rules, editor, survey },
                problems,
            );
        };
        registry.set_allow_overriding(self.allows_overriding);
        let instructions = self.take_instructions(&environment, &mut problems)?;
        fill(&mut registry, instructions, &environment, &mut problems);

        let mut processors = Processors::default();
        loop {
            #[cfg(feature = "xml")]
            if !registry.sources.is_empty() {
                Arc::make_mut(&mut environment).add(std::mem::take(&mut registry.sources));
                registry.surroundings = Some((Arc::clone(&environment), Arc::clone(&rules)));
            }
            if self.is_lazy {
                registry.make_lazy_by_default();
            }
            let inputs = Inputs {
                environment: &environment,
                scopes: &scopes,
                replacements: &self.replacements,
                values_on_demand: &self.values_on_demand,
                only: &self.only,
                processors: &PROCESSORS,
                prebuilt: processors.built(),
                is_strict: self.is_strict,
                editing,
                slicing: self.slicing,
            };
            let planner = Planner::new(&registry, inputs, None);
            let Some(round) = processors.next_round(planner.index()) else {
                let plan = planner.finish(&mut problems, self.extensions);
                return Ok((
                    Prepared { plan, environment, early: processors.into_containers() },
                    problems,
                ));
            };
            let definitions = definitions.unwrap_or_else(|| Linked::get().parts.require());
            let container = (definitions.build_processors)(planner, &round, &environment);
            if let Err(error) = container.and_then(|it| {
                (definitions.run_processors)(&mut processors, &it, &round, &mut registry)
            }) {
                return Err(error.preceded_by(problems));
            }
            if registry.has_unopened_configurations() {
                fill(&mut registry, Vec::new(), &environment, &mut problems);
            }
        }
    }

    #[cfg_attr(
        not(feature = "xml"),
        expect(unused_variables, clippy::ptr_arg, reason = "they are for bean files")
    )]
    fn take_instructions(
        &mut self,
        environment: &Environment,
        problems: &mut Vec<Problem>,
    ) -> Result<Vec<Instruction>> {
        let mut instructions = std::mem::take(&mut self.instructions);
        #[cfg(feature = "xml")]
        if !self.xml_files.is_empty() {
            instructions =
                crate::xml::splice(instructions, &self.xml_files, environment, problems)?;
        }
        // A value goes by its type's name, which another scope or even another type may have too.
        let mut names = Vec::new();
        for definition in &self.scope_values {
            let mut name =
                definition.type_name().unwrap_or_default().trim_start_matches('&').to_owned();
            while names.contains(&name) {
                name = format!("{name}#{}", definition.scope());
            }
            instructions.push(Instruction::Define(Text::new(&name), definition.clone()));
            names.push(name);
        }
        Ok(instructions)
    }
}
