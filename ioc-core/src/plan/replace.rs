//! `ContextBuilder::replace`.

use std::any::TypeId;
use std::sync::Arc;

use super::bean::{Kind, PlannedBean, Recipe, Slot};
use super::draft::{Draft, Replacement};
use super::hints;
use super::index::{Candidates, Index};
use crate::definition::{BeanDefinition, Supplier};
use crate::registry::{Component, Linked, View};
use crate::support::ToVec;

pub(super) fn replace(draft: &mut Draft<'_>) {
    for replacement in draft.inputs.replacements {
        let Replacement { ty, place, .. } = replacement;
        match draft.fresh.candidates(ty.id).to_vec() {
            displaced if !displaced.is_empty() => displace(draft, &displaced, replacement),
            _ => {
                let problem = hints::absence(draft, ty, &[], None)
                    .help("name the type that it stands in for, as in `replace::<dyn Trait>(..)`")
                    .about(None, Some(place.location()));
                draft.faults.general(
                    problem.fact(format_args!("so `replace` has nothing to replace, at {place}")),
                );
            }
        }
    }
}

fn displace(
    draft: &mut Draft<'_>,
    displaced: &[Slot],
    Replacement { ty, instance, place }: &Replacement,
) {
    // It stands where the first of them stood, so it keeps that name and standing.
    let first = draft.bean(displaced[0].bean);
    let mut definition =
        BeanDefinition::supplied(Supplier::instance(*ty, instance.clone())).placed(place.clone());
    definition.set_primary(first.definition.is_primary());
    definition.set_fallback(first.definition.is_fallback());
    definition.settings_mut().order = first.definition.order();
    first.definition.qualifiers().for_each(|qualifier| definition.set_qualifier(qualifier));
    let mut bean = PlannedBean::new(first.name.clone(), definition, Kind::Replacement);
    bean.recipe = Recipe::Supplier(Arc::new(Supplier::instance(*ty, instance.clone())));

    let twin = first
        .views()
        .iter()
        .find(|view| view.twin == ty.id)
        .map(|view| View { from_bean: view.from_twin, ..*view });
    let component = Linked::get().component(ty.id);
    bean.add_views(twin.as_ref().as_slice());
    bean.add_views(component.map_or(&[], Component::views));
    if component.is_some() {
        bean.extras_mut().component = component;
    }
    bean.add_entries(component);
    let id = draft.push(bean);
    for slot in displaced {
        let bean = draft.bean_mut(slot.bean);
        (bean.is_displaced, bean.is_eager) = (true, false);
        // The replacement has taken them over.
        if slot.view == 0 {
            bean.extras_mut().entries.clear();
        }
        if let Kind::Product { factory } = bean.kind {
            draft.bean_mut(factory).is_eager = false;
        }
    }

    let bean = draft.bean(id);
    let views = (0..).zip(bean.types()).map(|(view, ty)| (ty.id, bean.slot(id, view)));
    let listeners = (0..)
        .zip(bean.listeners())
        .map(|(number, listener)| (listener.event.id, bean.slot(id, number)));
    let offers: Vec<(TypeId, Slot)> = views.chain(listeners).to_vec();
    for &(offered, slot) in &offers {
        let is_taken_over = offered == ty.id || twin.is_some_and(|twin| twin.ty.id == offered);
        let candidates = draft.fresh.types.entry(offered).or_default();
        // Behind its traits it displaces only the beans of its own type.
        let gives_way =
            |other: &Slot| displaced.iter().any(|gone| gone.bean == other.bean && gone.view == 0);
        candidates.slots.retain(|other| !is_taken_over && !gives_way(other));
        if is_taken_over {
            draft.fresh.replaced.insert(offered, slot);
        }
        let slots = std::mem::take(&mut candidates.slots)
            .into_iter()
            .chain([slot])
            .collect::<smallvec::SmallVec<_>>();
        *candidates = Candidates { chosen: Some(slot), is_sole: false, slots };
    }
}
