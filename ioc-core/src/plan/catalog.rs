//! Turns definitions into beans of known types, and indexes them.

use std::sync::Arc;

use super::choose::Pool;
use super::{BeanId, Draft, Index, Kind, Maker, PlannedBean, Slot, hints};
use crate::definition::{BeanDefinition, BeanOrigin, Class, missing_parent, parent_loop};
use crate::env::{Environment, Resolver};
use crate::error::{Location, Problem, wording};
use crate::registry::{Factory, Instance, Step};
use crate::support::{Text, digraph};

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
        let mut problems = Vec::new();
        self.fresh.names = registry.index(&mut problems);
        problems.into_iter().for_each(|problem| self.faults.general(problem));
        if self.first > 0 {
            self.fresh.names.values_mut().for_each(|id| *id += self.first);
        }

        self.fresh.beans.reserve_exact(registry.len() + 1);
        let beans = registry.iter().map(|(name, definition)| {
            PlannedBean::new(name.clone(), definition.clone(), Kind::Defined)
        });
        self.fresh.beans.extend(beans);
        let defined = self.fresh_ids();
        if self.fresh.beans.iter().all(|bean| bean.definition.is_plain()) {
            defined.for_each(|id| self.resolve(id));
        } else {
            self.merge_and_resolve(defined);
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

    /// Parents come before their children, and factory beans before what they make.
    fn merge_and_resolve(&mut self, defined: std::ops::Range<BeanId>) {
        let mut sound: Vec<_> = defined.map(|id| self.expand_placeholders(id)).collect();
        let first = self.first;
        let is_sound = |sound: &[bool], id: BeanId| id < first || sound[(id - first) as usize];

        let (order, loops) = self.ordered_by(BeanDefinition::parent_name);
        for members in loops {
            self.fail(members[0], parent_loop(members.iter().map(|&id| &*self.bean(id).name)));
            members.iter().for_each(|id| sound[(id - first) as usize] = false);
        }
        for id in order {
            let parent = self.bean(id).definition.parent_name().and_then(|name| self.named(name));
            sound[(id - first) as usize] = is_sound(&sound, id)
                && parent.is_none_or(|parent| is_sound(&sound, parent))
                && self.inherit(id);
        }

        let (order, loops) = self.ordered_by(BeanDefinition::factory_bean_name);
        for members in loops {
            let chain = wording::chain(members.iter().map(|&id| &self.bean(id).name));
            self.fail(members[0], Problem::invalid(format_args!("loop of factory beans: {chain}")));
        }
        order.into_iter().filter(|&id| is_sound(&sound, id)).for_each(|id| self.resolve(id));
    }

    /// The definitions that are in no loop, each after the one it names; and the loops, each closed.
    fn ordered_by(
        &self,
        name_in: fn(&BeanDefinition) -> Option<&str>,
    ) -> (Vec<BeanId>, Vec<Vec<BeanId>>) {
        let (first, count) = (self.first, self.fresh.beans.len());
        let next = |node: u32| {
            let name = name_in(&self.bean(first + node).definition)?;
            self.named(name.trim_start_matches('&'))?.checked_sub(first)
        };
        let (mut order, mut loops) = (Vec::with_capacity(count), Vec::new());
        digraph::components(
            count,
            0..count as u32,
            |node| next(node).into_iter(),
            |members| match *members {
                [node] if next(node) != Some(node) => order.push(first + node),
                _ => loops
                    .push(members.iter().chain(&members[..1]).map(|node| first + node).collect()),
            },
        );
        (order, loops)
    }

    /// Resolves the placeholders in the names that a definition holds.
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
            .any(|name| name.contains("${"))
        {
            return true;
        }

        let definition = &mut self.bean_mut(id).definition;
        let expand = |name: &str| Resolver::new(environment, "").text(name);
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

    /// Merges a definition with its parent, which is merged already.
    fn inherit(&mut self, id: BeanId) -> bool {
        let child = &self.bean(id).definition;
        let Some(parent) = child.parent_name() else { return true };
        let parent = self.named(parent).ok_or_else(|| missing_parent(parent, self.names()));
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
        let has_sound_parent = |draft: &Self| {
            let parent = draft.bean(id).definition.parent_name().and_then(|name| draft.named(name));
            parent.is_none_or(|parent| !matches!(draft.bean(parent).maker, Maker::Broken))
        };
        if self.expand_placeholders(id) && has_sound_parent(self) && self.inherit(id) {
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
        let mut bean = PlannedBean::new(Text::Static("environment"), definition, Kind::Environment);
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
                self.push(PlannedBean::new(Text::Static(ty.name()), definition, Kind::Defined));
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
