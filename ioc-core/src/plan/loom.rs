//! The way for a feature to put layers of its own around beans, outside their decorators.

#![cfg_attr(not(feature = "intercept"), allow(dead_code, reason = "only features weave"))]

use std::any::TypeId;
use std::sync::Arc;

use super::bean::{
    Applied, BeanId, Edge, EdgeKind, Kind, LayerOrigin, PlannedBean, Recipe, Rule, Slot,
};
use super::draft::Draft;
use super::index::Index;
use super::layers;
use crate::definition::{BeanDefinition, Supplier, SupplierKind};
use crate::error::{BoxError, LateWarnings, Place, Problem};
use crate::registry::inference::{done, point};
use crate::registry::{Instance, Need, Point, PointKind, Shape, Supply, View};
use crate::support::{Text, TypeKey};

/// The plan, with its decorators in place and its other points linked.
pub(crate) struct Loom<'l, 'a>(pub(super) &'l mut Draft<'a>);

/// A layer around one view of a bean. It lives as long as that bean, and has no hooks.
pub(crate) struct Weave<F> {
    pub(crate) name: Text,
    pub(crate) ty: TypeKey,
    /// The views of that type and of its twin.
    pub(crate) twins: &'static [View],
    /// The beans that it needs beside the wrapped one.
    pub(crate) helpers: Vec<Slot>,
    /// Takes the wrapped bean and the helpers.
    pub(crate) make: F,
    pub(crate) applied: Arc<dyn Fn() -> Vec<Applied> + Send + Sync>,
}

static POINTS: [Point; 2] = [
    point("inner", 0, PointKind::Parameter, Need::Beans(Shape::One, TypeKey::of::<()>())),
    point("interceptors", 0, PointKind::Parameter, Need::Beans(Shape::List, TypeKey::of::<()>())),
];

impl Loom<'_, '_> {
    pub(crate) fn index(&self) -> &dyn Index {
        &*self.0
    }

    /// The beans that are being planned. Those before them belong to a running context.
    pub(crate) fn fresh_ids(&self) -> std::ops::Range<BeanId> {
        self.0.fresh_ids()
    }

    pub(crate) fn is_late(&self) -> bool {
        self.0.running.is_some()
    }

    pub(crate) fn can_wrap(&self, id: BeanId, ty: TypeId) -> bool {
        layers::can_wrap(self.0, id, ty, None)
    }

    /// The beans and layers that a bean holds, or may reach through a `Lazy` or a `Provider`.
    pub(crate) fn held_by(&self, id: BeanId) -> impl Iterator<Item = BeanId> {
        self.0.bean(id).edges.iter().map(|edge| layers::redirected(self.0, edge).bean)
    }

    pub(crate) fn fail(&mut self, id: BeanId, problem: Problem) {
        self.0.faults.of_bean(id, problem);
    }

    /// It is dropped if the bean turns out to be unneeded.
    pub(crate) fn warn(&mut self, id: BeanId, warning: Problem) {
        self.0.warnings.push((id, warning));
    }

    /// For what can be known only once a bean is built.
    pub(crate) fn late_warnings(&mut self) -> Arc<LateWarnings> {
        let is_strict = self.0.inputs.is_strict;
        Arc::clone(
            self.0.late_warnings.get_or_insert_with(|| Arc::new(LateWarnings::new(is_strict))),
        )
    }

    pub(crate) fn wrap<F>(&mut self, subject: BeanId, weave: Weave<F>)
    where
        F: Fn(Instance, Vec<Instance>) -> Result<Instance, BoxError> + Send + Sync + 'static,
    {
        let Weave { name, ty, twins, helpers, make, applied } = weave;
        let call = Box::new(move |supply: &mut dyn Supply| {
            let (inner, mut helpers) =
                (supply.bean().ok_or("the wrapped bean is gone")?.into_owned(), Vec::new());
            supply.beans(&mut |_, helper| helpers.push(helper.clone()));
            done(make(inner, helpers))
        });
        let supplier = Arc::new(Supplier {
            kind: SupplierKind::Instance,
            product: ty,
            points: &POINTS,
            is_async: false,
            call,
        });
        let mut definition = BeanDefinition::template();
        definition.settings_mut().place = self.0.bean(subject).definition.location().map(Place::of);
        let mut layer = PlannedBean::new(name, definition, Kind::Layer);
        layer.recipe = Recipe::Supplier(supplier);

        let id = self.0.len();
        layers::wrap(self.0, subject, layer, (0, ty.id), twins, LayerOrigin::Woven(applied));
        if let Some(inner) =
            (id < self.0.len()).then(|| self.0.bean(id).layer()).flatten().map(|layer| layer.inner)
        {
            let edge = |target, point, rule| Edge { target, point, kind: EdgeKind::Required, rule };
            let edges = &mut self.0.bean_mut(id).edges;
            edges.push(edge(inner, 0, Rule::Wrapped));
            edges.extend(helpers.into_iter().map(|helper| edge(helper, 1, Rule::Woven)));
        }
    }
}

/// Adds a feature's layers to a plan.
pub(crate) type Weaver = fn(&mut Loom<'_, '_>);
