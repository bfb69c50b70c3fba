//! The beans that `replace` and `only` leave without a use. They may be as broken as they like.

use super::bean::{BeanId, Kind, Layer, PlannedBean, Recipe};
use super::catalogue::choose_defaults;
use super::draft::{Draft, Inputs};
use super::hints;
use super::index::Index;
use crate::support::{ToVec, digraph};

pub(super) fn retire_unneeded(draft: &mut Draft<'_>, cyclic: &[BeanId]) {
    let is_root = |bean: &PlannedBean| match bean.kind {
        Kind::Inner | Kind::Layer => false,
        Kind::Factory { product } => !bean.is_displaced && !draft.bean(product).is_displaced,
        _ => !bean.is_displaced,
    };
    let mut needed =
        reached_from(draft, draft.beans().filter(|(_, bean)| is_root(bean)).map(|(id, _)| id));
    if !draft.inputs.only.is_empty() {
        let kept = keep_only(draft);
        needed.iter_mut().zip(kept).for_each(|(needed, is_kept)| *needed &= is_kept);
    }

    let faulty = draft.faults.withdraw(|id| !needed[id as usize]);
    for id in faulty.into_iter().chain(cyclic.iter().copied().filter(|&id| !needed[id as usize])) {
        let bean = draft.bean_mut(id);
        bean.edges.clear();
        // One that is outside is never built, and its types still explain its absence.
        if !bean.is_outside {
            bean.recipe = Recipe::Broken;
        }
    }
    for id in draft.fresh_ids().filter(|&id| !needed[id as usize]) {
        draft.bean_mut(id).is_retired = true;
        for listener in draft.bean(id).listeners() {
            draft
                .fresh
                .types
                .entry(listener.event.id)
                .or_default()
                .slots
                .retain(|slot| slot.bean != id);
        }
    }
}

fn reached_from(draft: &Draft<'_>, roots: impl Iterator<Item = BeanId>) -> Vec<bool> {
    digraph::reachable(draft.len() as usize, roots, |id| {
        let bean = draft.bean(id);
        let layers = bean.wrapped().iter().map(|(_, layer)| layer.bean);
        bean.uses().chain(layers).chain(bean.layer().and_then(Layer::decorator))
    })
}

/// Takes all else out of the indexes, and says which beans stay.
fn keep_only(draft: &mut Draft<'_>) -> Vec<bool> {
    let Inputs { only, processors, .. } = draft.inputs;
    for (ty, place) in only.iter().filter(|(ty, _)| draft.candidates(ty.id).is_empty()).to_vec() {
        let problem =
            hints::no_bean_of_type(draft, ty, &[], None).about(None, Some(place.location()));
        draft
            .faults
            .general(problem.fact(format_args!("so `only` has nothing to keep, at {place}")));
    }
    let types = only.iter().map(|(ty, _)| ty).chain(processors);
    let wanted = types.flat_map(|ty| draft.fresh.candidates(ty.id)).map(|slot| slot.bean);
    // Nobody can tell who needs a definition of no known type, so its fault stands.
    let stays = |bean: &PlannedBean| {
        matches!(bean.kind, Kind::Environment | Kind::ScopeValue)
            || (bean.kind == Kind::Defined && bean.ty().is_none())
    };
    let kept = reached_from(
        draft,
        wanted.chain(draft.beans().filter(|(_, bean)| stays(bean)).map(|(id, _)| id)),
    );

    let catalog = &mut draft.fresh;
    for (bean, _) in catalog.beans.iter_mut().zip(&kept).filter(|(_, is_kept)| !**is_kept) {
        (bean.is_outside, bean.is_eager) = (true, false);
    }
    catalog.names.get_mut().into_iter().for_each(|names| names.retain(|_, id| kept[*id as usize]));
    catalog.replaced.retain(|_, slot| kept[slot.bean as usize]);
    for candidates in catalog.types.values_mut() {
        candidates.slots.retain(|slot| kept[slot.bean as usize]);
        candidates.chosen = candidates.slots.first().copied();
    }
    choose_defaults(draft);
    kept
}
