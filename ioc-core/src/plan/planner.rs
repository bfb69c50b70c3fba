//! Takes a draft through its passes.

use super::bean::{BeanId, EdgeKind, PlannedBean, Slot};
use super::catalogue::catalogue;
use super::check::check;
use super::decorate::Decorators;
use super::draft::{Draft, Editing, Inputs};
use super::entry::{self, Check, Entry, Overview};
use super::faults::Faults;
use super::finished::Plan;
use super::index::Index;
use super::late::Late;
use super::link::Linker;
use super::loom::{Loom, Weaver};
use super::parts::EDITING;
use super::report::report;
use super::scopes::Scopes;
use super::{hints, idle, layers};
use crate::definition::{BeanDefinition, BeanDefinitionRegistry};
use crate::env::Environment;
use crate::error::{Error, ErrorKind, Problem, Result, Warnings};
use crate::registry::{Linked, Need};
use crate::support::{PushAll, ToVec, TypeKey, TypeMap};

const TOO_EARLY: &str = "a post-processor of definitions runs before there is a plan, so it is built \
    synchronously from values, the `Environment` and `instance` beans alone";

/// What the features that are on add to planning.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extensions {
    pub(crate) weavers: &'static [Weaver],
    pub(crate) checks: &'static [Check],
}

pub(crate) struct Planner<'a> {
    draft: Draft<'a>,
    linker: Linker,
}

impl<'a> Planner<'a> {
    /// Catalogues the definitions: their types are known from here on, but nothing is linked.
    pub(crate) fn new(
        registry: &'a BeanDefinitionRegistry,
        inputs: Inputs<'a>,
        running: Option<&'a Plan>,
    ) -> Self {
        let mut draft = Draft::new(registry, inputs, running);
        catalogue(&mut draft);
        Self { draft, linker: Linker::default() }
    }

    pub(crate) fn index(&self) -> &dyn Index {
        &self.draft
    }

    /// Links and checks everything, and adds to the `problems` of the earlier stages. If there are
    /// any, the plan is only to be looked at.
    pub(crate) fn finish(
        mut self,
        problems: &mut Vec<Problem>,
        Extensions { weavers, checks }: Extensions,
    ) -> Plan {
        let is_strict = self.draft.inputs.is_strict;
        let order = self.link_and_check(weavers, problems);
        let mut warnings = self.draft.registry.warnings.clone();
        if !checks.is_empty() {
            let (draft, entries) = (&self.draft, Entry::all_of(&self.draft));
            let overview = Overview {
                environment: draft.inputs.environment,
                entries,
                has_bean: &|ty| !draft.candidates(ty).is_empty(),
            };
            let mut found = checks.iter().flat_map(|check| check(&overview)).to_vec();
            warnings.extend(found.extract_if(.., |problem| problem.kind() == ErrorKind::NoEffect));
            problems.append(&mut found);
        }
        warnings.extend(self.draft.inputs.environment.flags_read_as_text());
        warnings.extend(idle::warnings(&self.draft));
        warnings.extend(self.decorators().map(|it| (it.warnings)(&self.draft)).unwrap_or_default());
        let woven = std::mem::take(&mut self.draft.warnings).into_iter();
        warnings.extend(
            woven.filter(|(id, _)| !self.draft.bean(*id).is_retired).map(|(_, warning)| warning),
        );
        #[cfg(feature = "config")]
        warnings.extend(super::unread::warnings(
            &self.draft,
            std::mem::take(&mut self.linker.bindings),
            problems,
        ));
        if is_strict {
            problems.push_all(std::mem::take(&mut warnings).into_iter().map(Problem::made_a_fault));
        }
        self.into_plan(order, warnings)
    }

    fn link_and_check(&mut self, weavers: &[Weaver], problems: &mut Vec<Problem>) -> Vec<BeanId> {
        self.link_from(self.draft.first);
        if let Some(decorators) = self.decorators() {
            let first_layer = self.draft.len();
            (decorators.decorate)(&mut self.draft);
            self.link_from(first_layer);
        }
        weavers.iter().for_each(|weave| weave(&mut Loom(&mut self.draft)));
        let redirection = self.draft.redirection;
        redirection.iter().for_each(|redirect| (redirect.edges)(&mut self.draft));
        let order = check(&mut self.draft);
        redirection.iter().for_each(|redirect| (redirect.look_ups)(&mut self.draft));
        problems.push_all(report(&mut self.draft));
        order
    }

    fn decorators(&self) -> Option<&'static Decorators> {
        (!self.draft.catalog().decorators.is_empty()).then(|| Linked::get().parts.require())
    }

    fn link_from(&mut self, mut id: BeanId) {
        // Linking adds the inner beans that it meets.
        while id < self.draft.len() {
            self.linker.link(&mut self.draft, id);
            if !self.draft.bean(id).is_plain() {
                entry::link(&mut self.draft, id);
            }
            id += 1;
        }
    }

    /// A plan in which only the given beans, and the ready-made ones that they hold, can be built.
    pub(crate) fn finish_early(mut self, beans: &[Slot]) -> Result<Plan> {
        self.draft.faults = Faults::default();
        let mut problems = Vec::new();
        for slot in beans {
            self.linker.link(&mut self.draft, slot.bean);
            problems.push_all(needs_a_plan(&self.draft, self.draft.bean(slot.bean)));
        }
        // A bean that it misses would not be allowed either, so say that first.
        problems.push_all(report(&mut self.draft).into_iter().map(
            |problem| match problem.kind() {
                ErrorKind::NoSuchBean => {
                    problem.with_kind(ErrorKind::InvalidDefinition).note(TOO_EARLY)
                }
                _ => problem,
            },
        ));
        Error::check(problems).map(|()| self.into_plan(Vec::new(), Warnings::default()))
    }

    fn into_plan(self, order: Vec<BeanId>, warnings: Warnings) -> Plan {
        let Draft { fresh, inputs, registry, late_warnings, .. } = self.draft;
        let (scopes, left_out) = (inputs.scopes.clone(), registry.left_out.clone());
        Plan {
            catalog: fresh,
            late: Late::default(),
            scopes,
            left_out,
            order,
            warnings,
            late_warnings,
        }
    }
}

fn needs_a_plan(draft: &Draft<'_>, bean: &PlannedBean) -> Vec<Problem> {
    let is_given = |id| draft.bean(id).is_ready_made() && draft.bean(id).needed_scopes == 0;
    let edges = bean
        .edges
        .iter()
        .filter(|edge| edge.kind == EdgeKind::Deferred || !is_given(edge.target.bean));
    let mut reasons: Vec<_> = edges
        .map(|edge| {
            format!("its {} needs `{}`", bean.describe(edge).0, draft.bean(edge.target.bean).name)
        })
        .to_vec();
    let handles = bean.sites().into_iter().filter(|site| matches!(site.point.need, Need::Handle));
    reasons.push_all(handles.map(|site| format!("its {site} needs the context")));
    if bean.is_async() || bean.life_cycle().destroy.iter().any(|method| (method.is_async)()) {
        reasons.push("it is async".to_owned());
    }
    if bean.needed_scopes != 0 {
        reasons.push("it is scoped".to_owned());
    }
    let problem = |reason| {
        Problem::invalid(format_args!(
            "the post-processor `{}` cannot be built: {reason}",
            bean.name
        ))
        .in_bean(&bean.name, bean.definition.location())
        .note(TOO_EARLY)
    };
    reasons.into_iter().map(problem).to_vec()
}

/// Plans one more definition against the beans of a running context. A refusal changes nothing.
///
/// `too_late` are the types of beans that take effect only at the start.
pub(crate) fn extend(
    plan: &Plan,
    name: &str,
    definition: BeanDefinition,
    environment: &Environment,
    too_late: &[TypeKey],
    weavers: &[Weaver],
) -> Result<()> {
    let mut registry = BeanDefinitionRegistry::new();
    registry.register(name, definition.clone())?;
    // Planning runs the application's conversions, so it takes no lock, and starts over if it lost a race.
    loop {
        let mut planner = Planner::new(
            &registry,
            Inputs::new(environment, &plan.scopes, Some(&EDITING)),
            Some(plan),
        );
        planner.draft.redirection = Some(&layers::REDIRECTION);
        plan.check_free(name, definition.location())?;
        let refused =
            too_late.iter().filter(|ty| !planner.draft.fresh.candidates(ty.id).is_empty());
        let refusal = |ty| {
            Problem::invalid(format_args!("a `{ty}` cannot be added to a running context"))
                .in_bean(name, definition.location())
        };
        let mut problems = refused.map(refusal).to_vec();
        problems.push_all(definition.configured().map(|_| {
            let problem =
                Problem::invalid("a configuration cannot bring its beans to a running context");
            problem.in_bean(name, definition.location()).help("give it to the builder")
        }));
        let decorators = std::mem::take(&mut planner.draft.fresh.decorators);
        problems.push_all(decorators.first().map(|_| {
            let problem = Problem::invalid("a decorator cannot be added to a running context");
            problem.in_bean(name, definition.location()).help("give it to the builder")
        }));
        planner.link_and_check(weavers, &mut problems);
        let entries = planner.draft.fresh.beans.iter().flat_map(PlannedBean::entries).take(1);
        problems.push_all(entries.map(|entry| {
            let summary = format!("a {} cannot be added to a running context", entry.point.kind);
            Problem::invalid(summary).in_bean(name, definition.location())
        }));

        let _turn = plan.late.turn();
        if planner.draft.first == plan.len() {
            return Error::check(problems).map(|()| plan.late.append(planner.draft.fresh));
        }
    }
}

/// Names a bean of each type among the definitions so far, for bean conditions.
pub(crate) fn survey(
    registry: &BeanDefinitionRegistry,
    environment: &Environment,
    editing: Option<&'static Editing>,
) -> TypeMap<String> {
    // A scope that is unknown here does not keep a bean's type from being known.
    let scopes = Scopes::default();
    let draft = Planner::new(registry, Inputs::new(environment, &scopes, editing), None).draft;
    let first_injectable = |slots: &[Slot]| {
        let mut beans = slots.iter().map(|slot| draft.bean(slot.bean));
        beans.find(|bean| bean.definition.is_autowire_candidate()).map(hints::located)
    };
    let types = draft.fresh.types.iter();
    types.filter_map(|(&ty, candidates)| Some((ty, first_injectable(&candidates.slots)?))).collect()
}
