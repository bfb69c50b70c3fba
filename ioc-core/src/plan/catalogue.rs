//! Turns definitions into beans of known types, and indexes them.

use std::sync::Arc;

use super::bean::{BeanId, Kind, PlannedBean, Recipe, Slot};
use super::choose::Pool;
use super::draft::Draft;
use super::hints;
use super::index::Index;
use super::recipe::resolve;
use super::replace::replace;
use crate::definition::{BeanDefinition, BeanOrigin, Class, missing_parent, parent_loop};
use crate::env::Environment;
use crate::error::{Location, Problem, wording};
use crate::registry::{Factory, Instance, Need, Point, Shape, Step};
use crate::support::{Arrange, Text, ToVec, TypeKey, digraph};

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
    if draft.running.is_none() {
        replace(draft);
    }
    choose_defaults(draft);
}

/// The definitions that name others: parents go before their children, and factory beans
/// before what they make.
#[inline(never)]
fn merge_and_resolve(draft: &mut Draft<'_>, linked: &[BeanId]) {
    let (order, loops) = ordered_by(draft, linked, BeanDefinition::parent_name);
    for members in loops {
        draft.fail(members[0], parent_loop(members.iter().map(|&id| &*draft.bean(id).name)));
    }
    let mut merged = Vec::new();
    for id in order {
        if inherit(draft, id) {
            merged.push(id);
        }
    }

    merged.arrange();
    let (order, loops) = ordered_by(draft, &merged, BeanDefinition::factory_bean_name);
    for members in loops {
        let chain = wording::chain(members.iter().map(|&id| &draft.bean(id).name));
        draft.fail(members[0], Problem::invalid(format_args!("loop of factory beans: {chain}")));
    }
    order.into_iter().for_each(|id| resolve(draft, id));
}

/// Those of `ids` that are in no loop, each after the one it names; and the loops, each closed.
fn ordered_by(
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
fn expand_placeholders(draft: &mut Draft<'_>, id: BeanId) -> bool {
    let environment = draft.inputs.environment;
    let definition = &draft.bean(id).definition;
    let settings = definition.settings();
    let class = if let Class::Named(class) = &definition.class { Some(&**class) } else { None };
    let names =
        [&settings.parent, &settings.scope, &settings.factory_bean, &settings.factory_method];
    if !names
        .iter()
        .map(|name| name.as_deref())
        .chain([class])
        .flatten()
        .chain(definition.qualifiers())
        .any(|name| name.as_bytes().windows(2).any(|pair| pair == b"${"))
    {
        return true;
    }

    let definition = &mut draft.bean_mut(id).definition;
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
            .chain(&mut settings.qualifiers)
            .try_for_each(|name| expand(name).map(|expanded| *name = Text::new(expanded)))
    };
    expand_all().map_err(|problem| draft.fail(id, problem)).is_ok()
}

/// Merges a definition with its parent. If that could not be merged itself, it has been reported.
fn inherit(draft: &mut Draft<'_>, id: BeanId) -> bool {
    let child = &draft.bean(id).definition;
    let Some(parent) = child.parent_name() else { return true };
    let parent = draft.named(parent).ok_or_else(|| {
        missing_parent(
            parent,
            draft.affords_hints().then(|| draft.names()).unwrap_or_default().into_iter(),
        )
    });
    if parent.as_ref().is_ok_and(|&parent| draft.bean(parent).definition.parent_name().is_some()) {
        return false;
    }
    let merged = parent.and_then(|parent| child.inheriting(&draft.bean(parent).definition));
    merged
        .map(|merged| draft.bean_mut(id).definition = merged)
        .map_err(|problem| draft.fail(id, problem))
        .is_ok()
}

/// Adds a bean that belongs to `owner` alone, and by default lives as long.
pub(super) fn add_inner(
    draft: &mut Draft<'_>,
    owner: BeanId,
    mut definition: BeanDefinition,
) -> BeanId {
    let owner = draft.bean(owner);
    if definition.settings().scope.is_none() || !owner.definition.is_singleton() {
        definition.set_scope(if definition.is_prototype() {
            crate::definition::PROTOTYPE
        } else {
            owner.definition.scope()
        });
    }
    definition.set_lazy(true);
    let stem = owner.name.split("#inner").next().unwrap_or_default();
    let id = draft.push(PlannedBean::new(
        Text::new(format!("{stem}#inner{}", draft.len())),
        definition,
        Kind::Inner,
    ));
    if expand_placeholders(draft, id) && inherit(draft, id) {
        resolve(draft, id);
    }
    if matches!(draft.bean(id).recipe, Recipe::Abstract) {
        draft.faults.of_bean(id, hints::cannot_be_built(draft.bean(id)));
        draft.bean_mut(id).recipe = Recipe::Broken;
    }
    id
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
