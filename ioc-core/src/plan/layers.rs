//! Puts layers around beans, and leads all who ask for those beans to the outermost.

use std::any::TypeId;

use super::bean::{BeanId, Edge, Kind, Layer, LayerOrigin, PlannedBean, Rule, Slot};
use super::draft::{Draft, Redirection};
use super::index::Index;
use crate::error::Problem;
use crate::registry::View;

/// Whether the bean is one of the application's own that is built as a `ty`, or as its `twin`.
pub(super) fn can_wrap(draft: &Draft<'_>, id: BeanId, ty: TypeId, twin: Option<TypeId>) -> bool {
    let bean = draft.bean(id);
    let is_own = matches!(
        bean.kind,
        Kind::Defined | Kind::Product { .. } | Kind::Factory { .. } | Kind::Inner
    );
    // Behind its traits, a replacement takes the place of the beans of its own type.
    let has_given_way =
        bean.is_displaced && draft.candidates(ty).iter().all(|slot| slot.bean != id);
    is_own
        && !has_given_way
        && bean.types().any(|offered| offered.id == ty || Some(offered.id) == twin)
}

/// The view of a bean that is a `ty`, which is made from its twin if need be.
fn view_as(bean: &mut PlannedBean, ty: TypeId, known: &[View]) -> Option<u16> {
    let own = bean.ty()?.id;
    if let Some(view) = known.iter().find(|view| view.ty.id == ty && view.twin == own) {
        bean.add_views(&[&View { from_bean: view.from_twin, ..*view }]);
    }
    bean.view_of(ty)
}

/// Makes `layer` the outermost around a bean's `ty`, which its point of that number takes.
///
/// `twins` are views of that type which neither of them may have.
pub(super) fn wrap(
    draft: &mut Draft<'_>,
    subject: BeanId,
    mut layer: PlannedBean,
    (point, ty): (u16, TypeId),
    twins: &[View],
    origin: LayerOrigin,
) {
    let known = [twins, layer.views(), draft.bean(subject).views()].concat();
    let Some(view) = view_as(draft.bean_mut(subject), ty, &known) else { return };
    let twin = known.iter().find(|view| view.twin == ty).map(|view| view.ty.id);
    let mut inner = draft.outermost(draft.bean(subject).slot(subject, view));
    // The view may be new, and the layers so far be around its twin.
    if inner.bean == subject
        && let Some(of_twin) = twin.and_then(|twin| draft.bean(subject).view_of(twin))
    {
        let outer = draft.outermost(Slot { view: of_twin, ..inner }).bean;
        inner = view_as(draft.bean_mut(outer), ty, &known)
            .map_or(inner, |view| draft.bean(outer).slot(outer, view));
    }
    let id = draft.len();
    let bean = draft.bean(subject);
    (layer.kind, layer.is_eager) = (Kind::Layer, bean.is_eager);
    layer.set_lifetime(bean.lifetime);
    layer.extras_mut().layer = Some(Layer { subject, inner, point, origin });

    for ty in [ty].into_iter().chain(twin) {
        let bean = draft.bean_mut(subject);
        if let (Some(view), Some(outer)) = (bean.view_of(ty), view_as(&mut layer, ty, &known)) {
            let wrapped = &mut bean.extras_mut().wrapped;
            wrapped.retain(|(other, _)| *other != view);
            wrapped.push((view, layer.slot(id, outer)));
        }
    }
    for (number, listener) in (0..).zip(layer.listeners()) {
        draft.fresh.types.entry(listener.event.id).or_default().slots.push(layer.slot(id, number));
    }
    draft.redirection = Some(&REDIRECTION);
    draft.push(layer);
}

/// Where an edge leads once the layers are in place.
pub(super) fn redirected(draft: &Draft<'_>, edge: &Edge) -> Slot {
    match edge.rule {
        Rule::Wrapped | Rule::FactoryBean | Rule::DependsOn => edge.target,
        _ => draft.outermost(edge.target),
    }
}

/// A `#[bean]` that builds nothing, and so can only pick among the wrapped beans that it takes.
fn wrapped_twice(draft: &Draft<'_>, id: BeanId) -> Option<Problem> {
    let bean = draft.bean(id);
    let function = bean
        .definition
        .as_declared()?
        .method
        .filter(|it| it.calls.is_empty() && it.types.is_empty())?;
    bean.wrapped().iter().find(|(view, _)| *view == 0)?;
    let is_wrapped_alike = |edge: &&Edge| {
        redirected(draft, edge) != edge.target
            && draft.bean(edge.target.bean).type_of(edge.target.view) == bean.ty()
    };
    let (name, taken) =
        (&bean.name, &draft.bean(bean.edges.iter().find(is_wrapped_alike)?.target.bean).name);
    let summary = format!(
        "`{name}` is wrapped, and so is `{taken}`, which it takes: if it returns that, each call is wrapped twice"
    );
    let help =
        "take the bean as its own type, or choose it with `#[primary]`, a condition or an alias";
    Some(Problem::no_effect(summary).in_bean(name, Some(function.factory.location)).help(help))
}

pub(super) static REDIRECTION: Redirection =
    Redirection { edges: redirect_edges, look_ups: redirect_look_ups };

fn redirect_edges(draft: &mut Draft<'_>) {
    for id in draft.fresh_ids() {
        if let Some(warning) = wrapped_twice(draft, id) {
            draft.warnings.push((id, warning));
        }
        for index in 0..draft.bean(id).edges.len() {
            draft.bean_mut(id).edges[index].target =
                redirected(draft, &draft.bean(id).edges[index]);
        }
        if !draft.bean(id).entries().is_empty() {
            let mut entries = std::mem::take(&mut draft.bean_mut(id).extras_mut().entries);
            for (_, target, _) in entries.iter_mut().flat_map(|entry| &mut entry.targets) {
                *target = draft.outermost(*target);
            }
            draft.bean_mut(id).extras_mut().entries = entries;
        }
    }
}

/// It comes last, since `only` chooses again.
fn redirect_look_ups(draft: &mut Draft<'_>) {
    let mut types = std::mem::take(&mut draft.fresh.types);
    for candidates in types.values_mut() {
        candidates.chosen = candidates.chosen.map(|slot| draft.outermost(slot));
    }
    draft.fresh.types = types;
}
