//! Hands a bean's planned edges and values to its generated code.

use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;

use super::cell::Cell;
use super::chain::ScopeChain;
use super::handle::Handle;
use crate::env::{ConfigValue, Environment};
use crate::plan::{BeanId, Edge, EdgeKind, Index, Lifetime, PlannedBean, Slot};
use crate::registry::{Instance, Supply};
use crate::support::Text;

/// The `Option<Arc<T>>` that a caller has at hand for a prototype.
pub(crate) type Destination<'d> = Option<&'d mut (dyn Any + Send)>;

pub(super) struct EdgeSupply<'a, 'd> {
    chain: ScopeChain<'a>,
    singletons: &'a [Cell],
    bean: &'a PlannedBean,
    /// The number of the next point, and the edges from that point on.
    point: u16,
    edges: &'a [Edge],
    /// Those that were built for it and that it has yet to take, the next one last.
    pub(super) prototypes: Vec<Instance>,
    pub(super) destination: Destination<'d>,
}

impl<'a> EdgeSupply<'a, '_> {
    #[inline]
    pub(super) fn new(chain: ScopeChain<'a>, bean: &'a PlannedBean) -> Self {
        let mut edges = &bean.edges[..];
        while let [Edge { kind: EdgeKind::DependsOn, .. }, rest @ ..] = edges {
            edges = rest;
        }
        let singletons = chain.container.home.store.initial_cells();
        Self { chain, singletons, bean, point: 0, edges, prototypes: Vec::new(), destination: None }
    }

    fn next_target(&mut self) -> Option<Slot> {
        let (edge, rest) = self.edges.split_first().filter(|(edge, _)| edge.point == self.point)?;
        self.edges = rest;
        Some(edge.target)
    }

    /// A layer goes by the name of the bean that it wraps.
    fn name_of(&self, id: BeanId) -> &'a Text {
        let plan = self.chain.plan();
        &plan.bean(plan.subject(id)).name
    }

    /// `None` only for a scope value that was not provided.
    fn instance(&mut self, target: Slot) -> Option<Cow<'a, Instance>> {
        match target.lifetime {
            Lifetime::Prototype => self.prototypes.pop().map(Cow::Owned),
            _ => Some(Cow::Borrowed(self.chain.cell(target)?.built()?.view(target.view))),
        }
    }
}

impl Supply for EdgeSupply<'_, '_> {
    fn singleton(&mut self) -> Option<&Instance> {
        // A point that takes exactly one bean has the next edge.
        let (Edge { target, .. }, rest) = self.edges.split_first()?;
        // Only singletons ever fill the cells of the context's start.
        let built = self.singletons.get(target.bean as usize)?.built()?;
        (self.edges, self.point) = (rest, self.point + 1);
        Some(built.view(target.view))
    }

    fn bean(&mut self) -> Option<Cow<'_, Instance>> {
        let target = self.next_target();
        self.point += 1;
        self.instance(target?)
    }

    fn beans(&mut self, receive: &mut dyn FnMut(&str, &Instance)) {
        let keys =
            self.bean.value(self.point).and_then(|keys| keys.items().ok()).unwrap_or_default();
        let mut keys = keys.iter().filter_map(|key| key.text().ok());
        while let Some(target) = self.next_target() {
            let key = keys.next().unwrap_or(Cow::Borrowed(self.name_of(target.bean)));
            self.instance(target).iter().for_each(|instance| receive(&key, instance));
        }
        self.point += 1;
    }

    fn value(&mut self) -> &ConfigValue {
        self.point += 1;
        self.bean.value(self.point - 1).expect("a value point that is not skipped has its value")
    }

    fn handle(&mut self) -> Box<dyn Any> {
        let given_name = self.bean.value(self.point).and_then(|name| name.text().ok());
        let own_name =
            self.bean.layer().map_or(&self.bean.name, |layer| self.name_of(layer.subject));
        let name = given_name.map_or_else(|| own_name.clone(), Text::new);
        let handle = Handle::new(self.chain, name, self.next_target());
        self.point += 1;
        Box::new(handle)
    }

    fn skip_if_unset(&mut self) -> bool {
        let is_set = self.edges.first().is_some_and(|edge| edge.point == self.point)
            || self.bean.value(self.point).is_some();
        self.point += u16::from(!is_set);
        !is_set
    }

    fn destination(&mut self) -> Option<&mut dyn Any> {
        self.destination.as_deref_mut().map(|destination| destination as _)
    }

    fn environment(&self) -> &Arc<Environment> {
        &self.chain.container.environment
    }
}
