//! Turns definitions into beans of known types, and indexes them.

use std::sync::Arc;

use super::bean::{BeanId, Kind, PlannedBean, Recipe, Slot};
use super::choose::Pool;
use super::draft::Draft;
use super::index::Index;
use super::recipe::resolve;
use crate::definition::{BeanDefinition, BeanOrigin, Class};
use crate::env::Environment;
use crate::error::{Location, Problem, wording};
use crate::registry::{Factory, Instance, Need, Point, Shape, Step};
use crate::support::{Text, ToVec, TypeKey, digraph};

static ENVIRONMENT: Factory = Factory {
    name: "",
    location: Location::new(file!(), line!()),
    product: Environment::TYPE,
    points: &[],
    is_async: false,
    call: |supply| Ok(Step::Done(Instance::new(Arc::clone(supply.environment())))),
};

pub(super) fn catalogue(draft: &mut Draft<'_>) {
    let registry = draft.registry;
    if registry.has_aliases() {
        let mut problems = Vec::new();
        draft.fresh.names = registry.index(draft.first, &mut problems).into();
        problems.into_iter().for_each(|problem| draft.faults.general(problem));
    }

    draft.fresh.beans.reserve_exact(registry.capacity() + 1);
    let mut unresolved = Vec::new();
    for (name, definition) in registry.iter() {
        let constructor =
            definition.plain_constructor().filter(|_| draft.inputs.prebuilt.is_empty());
        if constructor.is_none() {
            unresolved.push(draft.len());
        }
        let bean = PlannedBean::new(name.clone(), definition.clone(), Kind::Defined);
        draft.fresh.beans.push(PlannedBean {
            recipe: constructor.map_or(Recipe::Broken, Recipe::Function),
            is_eager: constructor.is_some(),
            ..bean
        });
    }

    let mut linked = Vec::new();
    for id in unresolved {
        if expand_placeholders(draft, id) {
            let settings = draft.bean(id).definition.settings();
            if settings.parent.is_some() || settings.factory_bean.is_some() {
                linked.push(id)
            } else {
                resolve(draft, id)
            }
        }
    }
    if !linked.is_empty() {
        merge_and_resolve(draft, &linked);
    }

    if draft.running.is_none() {
        add_environment(draft);
    }
    for (ty, scope) in draft.inputs.values_on_demand {
        add_value_if_wanted(draft, *ty, scope);
    }
    index_types(draft);
    if let Some(slicing) = draft.inputs.slicing {
        (slicing.replace)(draft);
    }
    choose_defaults(draft);
}

/// The definitions that name others: parents go before their children, and factory beans
/// before what they make.
#[inline(never)]
fn merge_and_resolve(draft: &mut Draft<'_>, linked: &[BeanId]) {
    let merged = draft
        .inputs
        .editing
        .map_or_else(|| linked.to_vec(), |editing| (editing.merge)(draft, linked));
    let (order, loops) = ordered_by(draft, &merged, BeanDefinition::factory_bean_name);
    for members in loops {
        let chain = wording::chain(members.iter().map(|&id| &draft.bean(id).name));
        draft.fail(members[0], Problem::invalid(format_args!("loop of factory beans: {chain}")));
    }
    order.into_iter().for_each(|id| resolve(draft, id));
}

/// Those of `ids` that are in no loop, each after the one it names; and the loops, each closed.
pub(super) fn ordered_by(
    draft: &Draft<'_>,
    ids: &[BeanId],
    name_in: fn(&BeanDefinition) -> Option<&str>,
) -> (Vec<BeanId>, Vec<Vec<BeanId>>) {
    let next = |node: u32| {
        let named = draft
            .named(name_in(&draft.bean(ids[node as usize]).definition)?.trim_start_matches('&'))?;
        ids.binary_search(&named).ok().map(|node| node as u32)
    };
    let (mut order, mut loops) = (Vec::with_capacity(ids.len()), Vec::new());
    digraph::components(
        ids.len(),
        0..ids.len() as u32,
        |node| next(node).into_iter(),
        |members, is_cyclic| match is_cyclic {
            false => order.push(ids[members[0] as usize]),
            true => loops
                .push(members.iter().chain(&members[..1]).map(|&node| ids[node as usize]).to_vec()),
        },
    );
    (order, loops)
}

/// Resolves the placeholders in the names that a definition holds.
#[inline(never)]
pub(super) fn expand_placeholders(draft: &mut Draft<'_>, id: BeanId) -> bool {
    if !draft.bean(id).definition.has_placeholders() {
        return true;
    }
    let mut definition = draft.bean(id).definition.clone();
    let outcome = definition.rename(&|name, is_of_a_factory_bean| {
        // The name of a configuration stays as it is, even if it looks like a placeholder.
        let is_plain =
            !name.contains("${") || (is_of_a_factory_bean && draft.named(name).is_some());
        (!is_plain).then(|| draft.expand(name)).transpose()
    });
    draft.bean_mut(id).definition = definition;
    outcome.map_err(|problem| draft.fail(id, problem)).is_ok()
}

fn add_environment(draft: &mut Draft<'_>) {
    let definition =
        BeanDefinition::bare(Class::Unannotated(&ENVIRONMENT.product), BeanOrigin::Programmatic);
    let mut bean = PlannedBean::new(Text::new_static("environment"), definition, Kind::Environment);
    bean.recipe = Recipe::Function(&ENVIRONMENT);
    draft.push(bean);
}

/// Declares a scope value once something asks for it, so that scopes pay for it only then.
fn add_value_if_wanted(draft: &mut Draft<'_>, ty: TypeKey, scope: &str) {
    let asks = |bean: &PlannedBean| {
        let asks = |point: &Point| match point.need {
            Need::Beans(Shape::One | Shape::Deferred, wanted) => wanted == ty,
            Need::Beans(Shape::Optional, wanted) => {
                wanted == ty && bean.definition.scope() == scope
            }
            _ => false,
        };
        let setters = bean.life_cycle().setters.iter().flat_map(|setter| setter.points);
        let entries = bean.entries().iter().flat_map(|entry| entry.point.points);
        bean.constructor_points().iter().chain(setters).chain(entries).any(asks)
    };
    let beans = &draft.fresh.beans;
    if beans.iter().any(asks)
        && draft.candidates(ty.id).is_empty()
        && beans.iter().all(|bean| bean.ty() != Some(&ty))
    {
        let definition = BeanDefinition::scope_value(ty, scope);
        let id =
            draft.push(PlannedBean::new(Text::new_static(ty.name()), definition, Kind::Defined));
        resolve(draft, id);
    }
}

fn index_types(draft: &mut Draft<'_>) {
    let ids = draft.fresh_ids();
    let (beans, types) = (&draft.fresh.beans, &mut draft.fresh.types);
    types.reserve(beans.len());
    for (id, bean) in ids.zip(beans) {
        let Some(ty) = bean.ty() else { continue };
        if bean.kind == Kind::Decorator || (draft.registry.is_alias(&bean.name) && bean.is_listed())
        {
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
pub(super) fn choose_defaults(draft: &mut Draft<'_>) {
    let contested = draft.fresh.types.iter().filter(|(_, candidates)| candidates.slots.len() > 1);
    let winner =
        |slots: &[Slot]| Pool::for_look_up(draft, slots).pick(|_| false, []).ok().flatten();
    let winners = contested.map(|(&ty, candidates)| (ty, winner(&candidates.slots))).to_vec();
    for (ty, winner) in winners {
        draft.fresh.types.entry(ty).or_default().chosen = winner.map(|(slot, _)| slot);
    }
}
