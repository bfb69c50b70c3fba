//! Definitions that have a parent, or are inside another.

use super::bean::{BeanId, Kind, PlannedBean, Recipe};
use super::catalogue::{expand_placeholders, ordered_by};
use super::draft::Draft;
use super::hints;
use super::index::Index;
use super::recipe::resolve;
use crate::definition::{BeanDefinition, missing_parent, parent_loop};
use crate::support::{Arrange, Text};

/// Parents go before their children. Returns those that could be merged, in order.
pub(super) fn merge(draft: &mut Draft<'_>, beans: &[BeanId]) -> Vec<BeanId> {
    let (mut order, loops) = ordered_by(draft, beans, BeanDefinition::parent_name);
    for members in loops {
        draft.fail(members[0], parent_loop(members.iter().map(|&id| &*draft.bean(id).name)));
    }
    order.retain(|&id| inherit(draft, id));
    order.arrange();
    order
}

/// Merges a definition with its parent. If that could not be merged itself, it has been reported.
fn inherit(draft: &mut Draft<'_>, id: BeanId) -> bool {
    let child = &draft.bean(id).definition;
    let Some(parent) = child.parent_name() else { return true };
    let parent = draft.named(parent).ok_or_else(|| {
        missing_parent(
            parent,
            if draft.affords_hints() { draft.names() } else { Vec::new() }.into_iter(),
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
