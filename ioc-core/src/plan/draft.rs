//! A plan in the making.

use std::any::TypeId;
use std::borrow::Cow;
use std::cell::Cell;
use std::sync::Arc;

use super::bean::{BeanId, PlannedBean, Recipe, Site, Slot};
use super::faults::{Cause, Faults};
use super::finished::Plan;
use super::index::{Catalog, Index};
use super::scopes::Scopes;
use crate::definition::{Assignment, BeanDefinition, BeanDefinitionRegistry, BeanValue};
use crate::env::{Environment, Values, Wanted};
use crate::error::wording::MOST_HINTED;
use crate::error::{LateWarnings, Place, Problem};
use crate::registry::{Instance, Linked, Need};
use crate::scan::LeftOut;
use crate::support::{Text, TypeKey};

/// What `ContextBuilder::replace` was given.
pub(crate) struct Replacement {
    pub(crate) ty: TypeKey,
    pub(crate) instance: Instance,
    pub(crate) place: Place,
}

/// The part for definitions that were made or edited by hand.
pub(crate) struct Editing {
    pub(super) values: &'static Values,
    /// Merges those beans with their parents, and returns the ones that are sound.
    pub(super) merge: fn(&mut Draft<'_>, &[BeanId]) -> Vec<BeanId>,
    /// For a definition that names its class or its factory method, or has neither.
    pub(super) named_recipe: fn(&Draft<'_>, &BeanDefinition) -> Option<Result<Recipe, Problem>>,
    pub(super) assign: Assign,
    pub(super) link_assigned: fn(&mut Draft<'_>, BeanId, Site, &BeanValue) -> Result<(), Cause>,
    pub(super) warnings: fn(&Draft<'_>) -> Vec<Problem>,
}

type Assign = for<'d> fn(
    &Draft<'_>,
    BeanId,
    &'d BeanDefinition,
    &[Site],
    &mut Vec<Problem>,
) -> Vec<Option<&'d Assignment>>;

/// The part for `replace` and `only`.
pub(crate) struct Slicing {
    pub(super) replace: fn(&mut Draft<'_>),
    /// It is given the beans that are in cycles.
    pub(super) retire: fn(&mut Draft<'_>, &[BeanId]),
}

/// The part that leads all who ask for a bean to its layers.
pub(super) struct Redirection {
    pub(super) edges: fn(&mut Draft<'_>),
    pub(super) look_ups: fn(&mut Draft<'_>),
}

/// All that planning reads beside the definitions.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(crate) environment: &'a Environment,
    pub(crate) scopes: &'a Scopes,
    pub(crate) replacements: &'a [Replacement],
    /// The types that `only` keeps.
    pub(crate) only: &'a [(TypeKey, Place)],
    /// The types of the beans that act on others, which `only` keeps too.
    pub(crate) processors: &'a [TypeKey],
    /// The scope values that exist only if a bean asks for them, each with its scope.
    pub(crate) values_on_demand: &'a [(TypeKey, Text)],
    /// The post-processors that were built before there was a plan, with their types.
    pub(crate) prebuilt: &'a [(Text, TypeId, Instance)],
    /// Whether every warning is a fault.
    pub(crate) is_strict: bool,
    pub(crate) editing: Option<&'static Editing>,
    pub(crate) slicing: Option<&'static Slicing>,
}

impl<'a> Inputs<'a> {
    /// With nothing that only a builder can say.
    pub(super) fn new(
        environment: &'a Environment,
        scopes: &'a Scopes,
        editing: Option<&'static Editing>,
    ) -> Self {
        Self {
            environment,
            scopes,
            replacements: &[],
            only: &[],
            processors: &[],
            values_on_demand: &[],
            prebuilt: &[],
            is_strict: false,
            editing,
            slicing: None,
        }
    }
}

pub(super) struct Draft<'a> {
    pub(super) inputs: Inputs<'a>,
    pub(super) registry: &'a BeanDefinitionRegistry,
    /// The plan that this one adds to, if any. Its beans have the numbers below `first`.
    pub(super) running: Option<&'a Plan>,
    pub(super) first: BeanId,
    pub(super) fresh: Catalog,
    pub(super) faults: Faults,
    /// Those about layers, each with its bean.
    pub(super) warnings: Vec<(BeanId, Problem)>,
    pub(super) late_warnings: Option<Arc<LateWarnings>>,
    /// Set once any bean has a layer, or one of a running context may have.
    pub(super) redirection: Option<&'static Redirection>,
    hinted: Cell<usize>,
}

impl<'a> Draft<'a> {
    /// A draft with no bean of its own yet.
    pub(super) fn new(
        registry: &'a BeanDefinitionRegistry,
        inputs: Inputs<'a>,
        running: Option<&'a Plan>,
    ) -> Self {
        let first = running.map_or(0, Plan::len);
        Self {
            inputs,
            registry,
            running,
            first,
            fresh: Catalog { first, ..Catalog::default() },
            faults: Faults::default(),
            warnings: Vec::new(),
            late_warnings: None,
            redirection: None,

            hinted: Cell::new(0),
        }
    }

    pub(super) fn values(&self) -> &'static Values {
        self.inputs.editing.map_or_else(|| Linked::get().parts.require(), |editing| editing.values)
    }

    /// With its placeholders resolved.
    pub(super) fn expand(&self, text: &str) -> Result<Text, Problem> {
        if !text.contains("${") {
            return Ok(Text::new(text));
        }
        (self.values().expand)(self.inputs.environment, text).map(Text::new)
    }

    /// Runs `work` with what a point that takes a value wants of it.
    pub(super) fn wanted_by<T>(
        &self,
        site: Site,
        work: impl FnOnce(&Wanted<'_>) -> T,
    ) -> Option<T> {
        let Need::Value(ty, shape, check) = site.point.need else { return None };
        let (names, affords_hints) = (&site.names(), &|| self.affords_hints());
        Some(work(&Wanted { names, type_name: ty.name(), shape, check, affords_hints }))
    }

    /// Records a fault in a bean's own definition.
    pub(super) fn fail(&mut self, id: BeanId, problem: Problem) {
        let bean = self.bean(id);
        let problem = problem.in_bean(&bean.name, bean.definition.location());
        self.faults.of_bean(id, problem);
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

impl Index for Draft<'_> {
    fn as_index(&self) -> &dyn Index {
        self
    }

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
