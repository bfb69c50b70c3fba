//! A plan in the making.

use std::any::TypeId;
use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;

use super::choose::Pool;
use super::faults::Faults;
use super::index::Catalog;
use super::unread;
use super::{BeanId, EdgeKind, Index, Late, Plan, PlannedBean, Replacement, Scopes, Slot, hints};
use crate::definition::BeanDefinitionRegistry;
use crate::env::{Bound, Environment};
use crate::error::wording::MOST_HINTED;
use crate::error::{Error, ErrorKind, Problem, Result, Warnings};
use crate::registry::{Instance, Need};
use crate::scan::LeftOut;
use crate::support::{Map, Text, TypeMap};

/// All that planning reads beside the definitions.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(crate) environment: &'a Environment,
    pub(crate) scopes: &'a Scopes,
    pub(crate) replacements: &'a [Replacement],
    /// The post-processors that were built before there was a plan, with their types.
    pub(crate) prebuilt: &'a [(Text, TypeId, Instance)],
}

pub(crate) struct Draft<'a> {
    pub(super) inputs: Inputs<'a>,
    pub(super) registry: &'a BeanDefinitionRegistry,
    /// The plan that this one adds to, if any. Its beans have the numbers below `first`.
    pub(super) running: Option<&'a Plan>,
    pub(super) first: BeanId,
    pub(super) fresh: Catalog,
    pub(super) faults: Faults,
    /// What binding each `#[configuration_properties]` has shown.
    pub(super) bindings: Vec<Bound>,
    hinted: Cell<usize>,
    pub(super) pools: Map<(TypeId, &'static [&'static str]), Rc<Pool>>,
    /// The beans that declare each qualifier. Gathered at the first point that has one.
    pub(super) qualified: Option<Map<Text, Vec<BeanId>>>,
}

impl<'a> Draft<'a> {
    /// Catalogues the definitions: their types are known from here on, but nothing is linked.
    pub(crate) fn new(
        registry: &'a BeanDefinitionRegistry,
        inputs: Inputs<'a>,
        running: Option<&'a Plan>,
    ) -> Self {
        let first = running.map_or(0, Plan::len);
        let mut draft = Self {
            inputs,
            registry,
            running,
            first,
            fresh: Catalog { first, ..Catalog::default() },
            faults: Faults::default(),
            bindings: Vec::new(),
            hinted: Cell::new(0),
            pools: Map::default(),
            qualified: None,
        };
        draft.catalogue();
        draft
    }

    /// Links and checks everything. `problems` are those of the earlier stages.
    pub(crate) fn finish(mut self, mut problems: Vec<Problem>, is_strict: bool) -> Result<Plan> {
        let order = self.link_and_check(&mut problems);
        let mut warnings = self.registry.warnings.clone();
        // A fault may be all that keeps a key from being read.
        if !self.bindings.is_empty()
            && problems.iter().all(|problem| problem.kind() != ErrorKind::Conversion)
        {
            let bindings = std::mem::take(&mut self.bindings);
            warnings.extend(unread::warnings(&self, self.inputs.environment, bindings));
        }
        if is_strict {
            let as_fault =
                |warning: Problem| warning.note("`strict(true)` makes this warning a fault");
            problems.extend(std::mem::take(&mut warnings).into_iter().map(as_fault));
        }
        Error::check(problems).map(|()| Plan { warnings, ..self.into_plan(order) })
    }

    pub(super) fn link_and_check(&mut self, problems: &mut Vec<Problem>) -> Vec<BeanId> {
        // Linking adds the inner beans that it meets.
        let mut id = self.first;
        while id < self.len() {
            self.link(id);
            id += 1;
        }
        let order = self.check();
        problems.extend(self.report());
        order
    }

    /// A plan in which only the given beans, and the ready-made ones that they hold, can be built.
    pub(crate) fn finish_early(mut self, beans: &[Slot]) -> Result<Plan> {
        self.faults = Faults::default();
        let mut problems = Vec::new();
        for slot in beans {
            self.link(slot.bean);
            problems.extend(self.needs_a_plan(self.bean(slot.bean)));
        }
        // A bean that it misses would not be allowed either, so say that first.
        let is_missing = |problem: &Problem| problem.kind() == ErrorKind::NoSuchBean;
        for problem in self.report() {
            problems.push(if is_missing(&problem) {
                problem.with_kind(ErrorKind::InvalidDefinition).note(TOO_EARLY)
            } else {
                problem
            });
        }
        Error::check(problems).map(|()| self.into_plan(Vec::new()))
    }

    fn needs_a_plan(&self, bean: &PlannedBean) -> Vec<Problem> {
        let is_given = |id| self.bean(id).is_ready_made() && self.bean(id).needed_scopes == 0;
        let edges = bean
            .edges
            .iter()
            .filter(|edge| edge.kind == EdgeKind::Deferred || !is_given(edge.target.bean));
        let mut reasons: Vec<_> = edges
            .map(|edge| {
                format!(
                    "its {} needs `{}`",
                    bean.describe(edge).0,
                    self.bean(edge.target.bean).name
                )
            })
            .collect();
        let handles =
            bean.sites().into_iter().filter(|site| matches!(site.point.need, Need::Handle));
        reasons.extend(handles.map(|site| format!("its {site} needs the context")));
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
        reasons.into_iter().map(problem).collect()
    }

    fn into_plan(self, order: Vec<BeanId>) -> Plan {
        let (scopes, left_out) = (self.inputs.scopes.clone(), self.registry.left_out.clone());
        Plan {
            catalog: self.fresh,
            late: Late::default(),
            scopes,
            left_out,
            order,
            warnings: Warnings::default(),
        }
    }

    #[inline]
    pub(super) fn bean_mut(&mut self, id: BeanId) -> &mut PlannedBean {
        &mut self.fresh.beans[(id - self.first) as usize]
    }

    pub(super) fn push(&mut self, bean: PlannedBean) -> BeanId {
        self.fresh.beans.push(bean);
        self.len() - 1
    }

    pub(super) fn fresh_ids(&self) -> std::ops::Range<BeanId> {
        self.first..self.len()
    }
}

const TOO_EARLY: &str = "a post-processor of definitions runs before there is a plan, so it is built \
    synchronously from values, the `Environment` and `instance` beans alone";

/// Names a bean of a given type among the definitions so far, for bean conditions.
pub(crate) fn survey(
    registry: &BeanDefinitionRegistry,
    environment: &Environment,
) -> TypeMap<String> {
    // A scope that is unknown here does not keep a bean's type from being known.
    let inputs =
        Inputs { environment, scopes: &Scopes::default(), replacements: &[], prebuilt: &[] };
    let draft = Draft::new(registry, inputs, None);
    let first_injectable = |slots: &[Slot]| {
        slots
            .iter()
            .map(|slot| draft.bean(slot.bean))
            .find(|bean| bean.definition.is_autowire_candidate())
            .map(hints::located)
    };
    draft
        .fresh
        .types
        .iter()
        .filter_map(|(&ty, candidates)| Some((ty, first_injectable(&candidates.slots)?)))
        .collect()
}

impl Index for Draft<'_> {
    #[inline]
    fn bean(&self, id: BeanId) -> &PlannedBean {
        match self.running {
            Some(plan) if id < self.first => plan.bean(id),
            _ => &self.fresh.beans[(id - self.first) as usize],
        }
    }

    #[inline]
    fn len(&self) -> BeanId {
        self.first + self.fresh.beans.len() as BeanId
    }

    fn named(&self, name: &str) -> Option<BeanId> {
        self.fresh.names().get(name).copied().or_else(|| self.running?.named(name))
    }

    fn candidates(&self, ty: TypeId) -> Cow<'_, [Slot]> {
        let fresh = self.fresh.candidates(ty);
        match self.running {
            None => fresh.into(),
            Some(plan) if fresh.is_empty() || plan.catalog().replaced.contains_key(&ty) => {
                plan.candidates(ty)
            }
            Some(plan) => [&plan.candidates(ty), fresh].concat().into(),
        }
    }

    fn affords_hints(&self) -> bool {
        self.hinted.replace(self.hinted.get() + 1) < MOST_HINTED
    }

    fn catalog(&self) -> &Catalog {
        self.running.map_or(&self.fresh, Plan::catalog)
    }

    fn left_out(&self) -> &[LeftOut] {
        self.running.map_or(&self.registry.left_out, Plan::left_out)
    }
}
