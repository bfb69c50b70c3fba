//! A plan in the making.

use std::any::TypeId;
use std::borrow::Cow;
use std::cell::Cell;
use std::sync::Arc;

use super::bean::{BeanId, PlannedBean, Slot};
use super::faults::Faults;
use super::finished::Plan;
use super::index::{Catalog, Index};
use super::scopes::Scopes;
use crate::definition::BeanDefinitionRegistry;
use crate::env::Environment;
use crate::error::wording::MOST_HINTED;
use crate::error::{LateWarnings, Place, Problem};
use crate::registry::Instance;
use crate::scan::LeftOut;
use crate::support::{Text, TypeKey};

/// What `ContextBuilder::replace` was given.
pub(crate) struct Replacement {
    pub(crate) ty: TypeKey,
    pub(crate) instance: Instance,
    pub(crate) place: Place,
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
}

impl<'a> Inputs<'a> {
    /// With nothing that only a builder can say.
    pub(super) fn new(environment: &'a Environment, scopes: &'a Scopes) -> Self {
        Self {
            environment,
            scopes,
            replacements: &[],
            only: &[],
            processors: &[],
            values_on_demand: &[],
            prebuilt: &[],
            is_strict: false,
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
    /// Whether any bean has a layer, or one of a running context may have.
    pub(super) has_layers: bool,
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
            has_layers: running.is_some(),

            hinted: Cell::new(0),
        }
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
