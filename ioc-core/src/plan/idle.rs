//! The annotations that do less than their author meant.

use super::bean::{Kind, PlannedBean, Recipe, Site, Slot};
use super::draft::Draft;
use super::idle_hooks;
use super::index::Index;
use crate::env::{Environment, Values, has_unclosed_placeholder};
use crate::error::{Location, Problem, wording};
use crate::registry::inference::CalledImpl;
use crate::registry::{Component, Declared, ItemKind, Linked, Source, carried};
use crate::support::{Map, PushAll, Set, ToVec, short_type_name};

pub(super) fn warnings(draft: &Draft<'_>) -> Vec<Problem> {
    let is_notable = |bean: &&PlannedBean| {
        bean.kind != Kind::Decorator
            && (!bean.is_plain() || bean.definition.plain_constructor().is_none())
    };
    let notable = draft.fresh.beans.iter().filter(is_notable).to_vec();
    let mut warnings = idle_hooks::warnings(draft, &notable);

    warnings.push_all(
        draft.inputs.editing.map(|editing| (editing.warnings)(draft)).unwrap_or_default(),
    );

    // Each item that makes a type reports its impls.
    let mut reported = Set::default();
    for called in Linked::get().parts.all::<CalledImpl>() {
        let is_new = |_: &Problem| reported.insert((called.ty.id, called.object.id));
        warnings.push_all(unoffered(draft, called).filter(is_new));
    }

    let declared = |bean: &&PlannedBean| bean.definition.as_declared();
    let shared_functions: Map<_, _> = (notable
        .iter()
        .filter(|bean| !bean.definition.is_prototype())
        .filter_map(declared))
    .filter(|declared| declared.item.kind == ItemKind::Function)
    .filter_map(|declared| {
        Some(((declared.item.metadata.module_path, declared.method?.factory.name), declared))
    })
    .collect();
    let mut seen = Set::default();
    for bean in notable.iter().filter(|bean| !bean.is_retired) {
        let Recipe::Function(factory) = bean.recipe else { continue };
        if !seen.insert(std::ptr::from_ref(factory)) {
            continue;
        }
        warnings.push_all(plain_texts(bean, draft.inputs.environment));
        warnings.push_all(
            declared(bean)
                .into_iter()
                .flat_map(|caller| second_instances(caller, &shared_functions)),
        );
        let own = Linked::get().component(factory.product.id);
        if let Some(component) =
            own.filter(|it| it.constructor.is_some_and(|own| std::ptr::eq(own, factory)))
        {
            warnings
                .push_all(overruled_marks(bean, component).chain(misplaced_carriers(component)));
        }
    }
    warnings
}

fn unoffered(draft: &Draft<'_>, CalledImpl { ty, object }: &CalledImpl) -> Option<Problem> {
    let id = draft.candidates(ty.id).first()?.bean;
    let bean = draft.bean(id);
    // One that is offered may hold it, and pass its calls on.
    let reaches_it =
        |slot: &Slot| draft.bean(slot.bean).edges.iter().any(|edge| edge.target.bean == id);
    let is_offered = bean.types().any(|offered| offered == object);
    if bean.is_retired || is_offered || draft.candidates(object.id).iter().any(reaches_it) {
        return None;
    }
    let object = short_type_name(object.name());
    let summary = format!(
        "`{}` is never called as a `{object}`, since that impl is not annotated",
        bean.name
    );
    Some(
        Problem::no_effect(summary)
            .in_bean(&bean.name, bean.definition.location())
            .help("put `#[component]` on the impl"),
    )
}

/// The `#[value]`s that were meant to be placeholders.
fn plain_texts(bean: &PlannedBean, environment: &Environment) -> Vec<Problem> {
    let is_set = |key| (Linked::get().parts.require::<Values>().is_set)(environment, key);
    let warning = |site: Site| {
        let Source::Text(text) = site.point.source else { return None };
        let key = text.trim_start_matches(['#', '$', '{']).trim_end_matches('}');
        let (fault, help) = if has_unclosed_placeholder(text) {
            ("has a `${` with no `}`", "close the placeholder".to_owned())
        } else if !text.contains("${") && key.contains('.') && is_set(key) {
            ("names a key with no `${..}` around it", format!("write `${{{key}}}`"))
        } else {
            return None;
        };
        Some(
            Problem::no_effect(format_args!(
                "the `#[value]` of the {site} {fault}, which is taken as plain text"
            ))
            .in_bean(&bean.name, site.location())
            .help(help),
        )
    };
    bean.sites().into_iter().filter_map(warning).to_vec()
}

fn second_instances(caller: &Declared, functions: &Map<(&str, &str), &Declared>) -> Vec<Problem> {
    let called = caller.method.into_iter().flat_map(|method| method.calls);
    let callees = called.filter_map(|name| {
        Some((name, functions.get(&(caller.item.metadata.module_path, *name))?))
    });
    let warning = |(name, callee): (_, &&Declared)| {
        let callee = wording::located(name, Some(callee.location()));
        Problem::no_effect(format_args!(
            "`{}` calls the `#[bean]` {callee}, which builds a second instance",
            caller.name()
        ))
        .in_bean(caller.name(), Some(caller.location()))
        .help(format_args!("take it as a parameter, `{name}: Arc<..>`"))
    };
    callees
        .filter(|(_, callee)| callee.number != caller.number)
        .map(|(name, callee)| warning((*name, callee)))
        .to_vec()
}

fn overruled_marks(bean: &PlannedBean, component: &Component) -> impl Iterator<Item = Problem> {
    component.overruled_fields().into_iter().map(move |(field, mark)| {
        let (name, ty) = (field.name(), component.ty());
        let constructor = component.constructor.map(|it| wording::located(it.name, Some(it.location))).unwrap_or_default();
        Problem::no_effect(format_args!("`#[{mark}]` on the field `{name}` has no effect, since the constructor {constructor} builds `{ty}`"))
            .in_bean(&bean.name, Some(Location::new(component.metadata.location().file(), field.line)))
            .help(if mark == "init" { "remove it" } else { "move it to a parameter of the constructor" })
    })
}

fn misplaced_carriers(component: &Component) -> impl Iterator<Item = Problem> {
    let methods = component
        .metadata
        .methods()
        .filter(|method| !method.has_annotation("bean") && !method.has_annotation("autowired"));
    methods.filter_map(|method| {
        let carrier =
            method.annotations().find(|annotation| carried::carries_modifiers(annotation))?;
        let summary = format!(
            "what `{}` carries has no effect on the method `{}`",
            carrier.name(),
            method.name()
        );
        Some(
            Problem::no_effect(summary)
                .at(method.location())
                .help("put it on the type, or on a `#[bean]` function"),
        )
    })
}
