//! Turns definitions into beans of known types, and indexes them.

use std::sync::Arc;

use super::choose::Pool;
use super::{BeanId, Draft, Index, Kind, Maker, PlannedBean, Slot, hints};
use crate::definition::{BeanDefinition, BeanOrigin, Class, missing_parent, parent_loop};
use crate::env::Environment;
use crate::error::{Location, Problem, wording};
use crate::registry::{Factory, Instance, Step};
use crate::support::{Arrange, Text, digraph};

static ENVIRONMENT: Factory = Factory {
    name: "",
    location: Location::new(file!(), line!()),
    product: Environment::TYPE,
    points: &[],
    is_async: false,
    call: |supply| Ok(Step::Done(Instance::new(Arc::clone(supply.environment())))),
};

impl Draft<'_> {
    pub(super) fn catalogue(&mut self) {
        let registry = self.registry;
        if registry.has_aliases() {
            let mut problems = Vec::new();
            self.fresh.names = registry.index(self.first, &mut problems).into();
            problems.into_iter().for_each(|problem| self.faults.general(problem));
        }

        self.fresh.beans.reserve_exact(registry.capacity() + 1);
        let mut unresolved = Vec::new();
        for (name, definition) in registry.iter() {
            let constructor =
                definition.plain_constructor().filter(|_| self.inputs.prebuilt.is_empty());
            if constructor.is_none() {
                unresolved.push(self.len());
            }
            let bean = PlannedBean::new(name.clone(), definition.clone(), Kind::Defined);
            self.fresh.beans.push(PlannedBean {
                maker: constructor.map_or(Maker::Broken, Maker::Function),
                is_eager: constructor.is_some(),
                ..bean
            });
        }

        let mut linked = Vec::new();
        for id in unresolved {
            if self.expand_placeholders(id) {
                let settings = self.bean(id).definition.settings();
                if settings.parent.is_some() || settings.factory_bean.is_some() {
                    linked.push(id)
                } else {
                    self.resolve(id)
                }
            }
        }
        if !linked.is_empty() {
            self.merge_and_resolve(&linked);
        }

        if self.running.is_none() {
            self.add_environment();
        }
        #[cfg(feature = "axum")]
        self.add_request_parts();
        self.index_types();
        if self.running.is_none() {
            self.replace();
        }
        self.choose_defaults();
    }

    /// The definitions that name others: parents go before their children, and factory beans
    /// before what they make.
    #[inline(never)]
    fn merge_and_resolve(&mut self, linked: &[BeanId]) {
        let (order, loops) = self.ordered_by(linked, BeanDefinition::parent_name);
        for members in loops {
            self.fail(members[0], parent_loop(members.iter().map(|&id| &*self.bean(id).name)));
        }
        let mut merged = Vec::new();
        for id in order {
            if self.inherit(id) {
                merged.push(id);
            }
        }

        merged.arrange();
        let (order, loops) = self.ordered_by(&merged, BeanDefinition::factory_bean_name);
        for members in loops {
            let chain = wording::chain(members.iter().map(|&id| &self.bean(id).name));
            self.fail(members[0], Problem::invalid(format_args!("loop of factory beans: {chain}")));
        }
        order.into_iter().for_each(|id| self.resolve(id));
    }

    /// Those of `ids` that are in no loop, each after the one it names; and the loops, each closed.
    fn ordered_by(
        &self,
        ids: &[BeanId],
        name_in: fn(&BeanDefinition) -> Option<&str>,
    ) -> (Vec<BeanId>, Vec<Vec<BeanId>>) {
        let next = |node: u32| {
            let named = self.named(
                name_in(&self.bean(ids[node as usize]).definition)?.trim_start_matches('&'),
            )?;
            ids.binary_search(&named).ok().map(|node| node as u32)
        };
        let (mut order, mut loops) = (Vec::with_capacity(ids.len()), Vec::new());
        digraph::components(
            ids.len(),
            0..ids.len() as u32,
            |node| next(node).into_iter(),
            |members, is_cyclic| match is_cyclic {
                false => order.push(ids[members[0] as usize]),
                true => loops.push(
                    members.iter().chain(&members[..1]).map(|&node| ids[node as usize]).collect(),
                ),
            },
        );
        (order, loops)
    }

    /// Resolves the placeholders in the names that a definition holds.
    #[inline(never)]
    fn expand_placeholders(&mut self, id: BeanId) -> bool {
        let environment = self.inputs.environment;
        let definition = &self.bean(id).definition;
        let settings = definition.settings();
        let class = if let Class::Named(class) = &definition.class { Some(&**class) } else { None };
        let names =
            [&settings.parent, &settings.scope, &settings.factory_bean, &settings.factory_method];
        if !names
            .iter()
            .map(|name| name.as_deref())
            .chain([class])
            .flatten()
            .any(|name| name.as_bytes().windows(2).any(|pair| pair == b"${"))
        {
            return true;
        }

        let definition = &mut self.bean_mut(id).definition;
        let expand = |name: &str| environment.resolver("").text(name);
        let mut expand_all = || {
            if let Class::Named(class) = &mut definition.class {
                *class = expand(class)?.into();
            }
            let settings = definition.settings_mut();
            let names = [
                &mut settings.parent,
                &mut settings.scope,
                &mut settings.factory_bean,
                &mut settings.factory_method,
            ];
            names
                .into_iter()
                .flatten()
                .try_for_each(|name| expand(name).map(|expanded| *name = Text::new(expanded)))
        };
        expand_all().map_err(|problem| self.fail(id, problem)).is_ok()
    }

    /// Merges a definition with its parent. If that could not be merged itself, it has been reported.
    fn inherit(&mut self, id: BeanId) -> bool {
        let child = &self.bean(id).definition;
        let Some(parent) = child.parent_name() else { return true };
        let parent = self.named(parent).ok_or_else(|| {
            missing_parent(parent, self.affords_hints().then(|| self.names()).into_iter().flatten())
        });
        if parent.as_ref().is_ok_and(|&parent| self.bean(parent).definition.parent_name().is_some())
        {
            return false;
        }
        let merged = parent.and_then(|parent| child.inheriting(&self.bean(parent).definition));
        merged
            .map(|merged| self.bean_mut(id).definition = merged)
            .map_err(|problem| self.fail(id, problem))
            .is_ok()
    }

    /// Adds a bean that belongs to `owner` alone, and by default lives as long.
    pub(super) fn add_inner(&mut self, owner: BeanId, mut definition: BeanDefinition) -> BeanId {
        let owner = self.bean(owner);
        if definition.settings().scope.is_none() || !owner.definition.is_singleton() {
            definition.set_scope(if definition.is_prototype() {
                crate::definition::PROTOTYPE
            } else {
                owner.definition.scope()
            });
        }
        definition.set_lazy(true);
        let stem = owner.name.split("#inner").next().unwrap_or_default();
        let id = self.push(PlannedBean::new(
            Text::new(format!("{stem}#inner{}", self.len())),
            definition,
            Kind::Inner,
        ));
        if self.expand_placeholders(id) && self.inherit(id) {
            self.resolve(id);
        }
        if matches!(self.bean(id).maker, Maker::Abstract) {
            self.faults.of_bean(id, hints::cannot_be_built(self.bean(id)));
            self.bean_mut(id).maker = Maker::Broken;
        }
        id
    }

    fn add_environment(&mut self) {
        let definition = BeanDefinition::bare(
            Class::Unannotated(&ENVIRONMENT.product),
            BeanOrigin::Programmatic,
        );
        let mut bean =
            PlannedBean::new(Text::new_static("environment"), definition, Kind::Environment);
        bean.maker = Maker::Function(&ENVIRONMENT);
        self.push(bean);
    }

    /// Declares the request's parts as a scope value once something asks for them, so that
    /// requests pay for the copy only then.
    #[cfg(feature = "axum")]
    fn add_request_parts(&mut self) {
        use crate::registry::{Need, Point, Shape};

        let ty = crate::support::TypeKey::of::<http::request::Parts>();
        let asks = |bean: &PlannedBean| {
            let asks = |point: &Point| match point.need {
                Need::Beans(Shape::One | Shape::Deferred, wanted) => wanted == ty,
                Need::Beans(Shape::Optional, wanted) => {
                    wanted == ty && bean.definition.scope() == super::REQUEST
                }
                _ => false,
            };
            let setters = bean.life_cycle().setters.iter().flat_map(|setter| setter.points);
            bean.constructor_points().iter().chain(setters).any(asks)
        };
        let beans = &self.fresh.beans;
        if beans.iter().any(asks)
            && self.candidates(ty.id).is_empty()
            && beans.iter().all(|bean| bean.ty() != Some(&ty))
        {
            let definition = BeanDefinition::scope_value(ty, super::REQUEST);
            let id =
                self.push(PlannedBean::new(Text::new_static(ty.name()), definition, Kind::Defined));
            self.resolve(id);
        }
    }

    fn index_types(&mut self) {
        let ids = self.fresh_ids();
        let (beans, types) = (&self.fresh.beans, &mut self.fresh.types);
        types.reserve(beans.len());
        for (id, bean) in ids.zip(beans) {
            let Some(ty) = bean.ty() else { continue };
            if self.registry.is_alias(&bean.name) && bean.is_listed() {
                continue;
            }
            let is_injectable = bean.definition.is_autowire_candidate();
            let mut offer = |ty, slot| {
                let candidates = types.entry(ty).or_default();
                candidates.is_sole = is_injectable && candidates.slots.is_empty();
                candidates.chosen = Some(slot);
                candidates.slots.push(slot);
            };
            offer(ty.id, bean.slot(id, 0));
            if !bean.is_plain() {
                (1..)
                    .zip(bean.views())
                    .for_each(|(number, view)| offer(view.ty.id, bean.slot(id, number)));
                (0..)
                    .zip(bean.listeners())
                    .for_each(|(number, listener)| offer(listener.event.id, bean.slot(id, number)));
            }
        }
    }

    /// Settles what a look-up by type gives where there are several candidates.
    fn choose_defaults(&mut self) {
        let contested =
            self.fresh.types.iter().filter(|(_, candidates)| candidates.slots.len() > 1);
        let winner =
            |slots: &[Slot]| Pool::for_look_up(self, slots).pick(|_| false, []).ok().flatten();
        let winners: Vec<_> =
            contested.map(|(&ty, candidates)| (ty, winner(&candidates.slots))).collect();
        for (ty, winner) in winners {
            self.fresh.types.entry(ty).or_default().chosen = winner.map(|(slot, _)| slot);
        }
    }
}
