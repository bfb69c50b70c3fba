use std::any::TypeId;
use std::borrow::Cow;
use std::sync::Arc;

use super::bean::{BeanId, Kind, PlannedBean, Slot};
use super::index::{Catalog, Index};
use super::late::Late;
use super::scopes::Scopes;
use crate::error::{LateWarnings, Warnings};
use crate::scan::LeftOut;
use crate::support::TypeKey;

/// A checked graph of beans. It only ever grows, and only by whole definitions.
pub(crate) struct Plan {
    pub(super) catalog: Catalog,
    pub(super) late: Late,
    pub(crate) scopes: Scopes,
    pub(super) left_out: Vec<LeftOut>,
    /// The beans of `catalog`, each after those it needs.
    pub(crate) order: Vec<BeanId>,
    pub(crate) warnings: Warnings,
    pub(crate) late_warnings: Option<Arc<LateWarnings>>,
}

impl Plan {
    /// The winner among the beans of a type, where that is known without a search.
    #[inline(always)]
    pub(crate) fn chosen(&self, ty: TypeId) -> Option<Slot> {
        if self.late.is_empty() {
            self.catalog.types.get(&ty)?.chosen
        } else {
            self.chosen_after_additions(ty)
        }
    }

    #[cold]
    fn chosen_after_additions(&self, ty: TypeId) -> Option<Slot> {
        let mut added = self.late.candidates(ty);
        match (self.catalog.types.get(&ty), added.next()) {
            (Some(initial), None) => initial.chosen,
            (None, only) if added.next().is_none() => only.map(|slot| self.outermost(slot)),
            _ => None,
        }
    }

    /// The scope values of a type.
    pub(crate) fn declared_values(&self, ty: &TypeKey) -> impl Iterator<Item = Slot> {
        let candidates =
            self.catalog.candidates(ty.id).iter().copied().chain(self.late.candidates(ty.id));
        candidates.filter(|slot| self.bean(slot.bean).kind == Kind::ScopeValue)
    }

    /// The beans that there were at the start.
    #[inline]
    pub(crate) fn initial(&self) -> impl Iterator<Item = (BeanId, &PlannedBean)> + Clone {
        (0..).zip(&self.catalog.beans)
    }

    /// How many beans there were at the start.
    #[inline]
    pub(crate) fn initial_len(&self) -> usize {
        self.catalog.beans.len()
    }
}

impl Index for Plan {
    fn as_index(&self) -> &dyn Index {
        self
    }

    #[inline]
    fn bean(&self, id: BeanId) -> &PlannedBean {
        self.catalog.beans.get(id as usize).unwrap_or_else(|| self.late.bean(id))
    }

    fn len(&self) -> BeanId {
        self.catalog.beans.len() as BeanId + self.late.len()
    }

    fn named(&self, name: &str) -> Option<BeanId> {
        self.catalog.names().get(name).copied().or_else(|| self.late.named(name))
    }

    fn candidates(&self, ty: TypeId) -> Cow<'_, [Slot]> {
        let mut candidates = Cow::Borrowed(self.catalog.candidates(ty));
        if !self.catalog.replaced.contains_key(&ty) {
            self.late.candidates(ty).for_each(|slot| candidates.to_mut().push(slot));
        }
        candidates
    }

    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn left_out(&self) -> &[LeftOut] {
        &self.left_out
    }
}
