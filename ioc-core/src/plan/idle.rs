//! The annotations and definitions that do less than their author meant.

use super::bean::{Kind, PlannedBean, Recipe};
use super::draft::Draft;
use super::idle_hooks;
use super::index::Index;
use crate::definition::BeanOrigin;
use crate::env::has_unclosed_placeholder;
use crate::error::{Location, Problem, wording};
use crate::registry::{Component, Declared, ItemKind, Linked, Modifier, Source, Test, carried};
use crate::support::{Map, PushAll, Set, ToVec, TypeKey};

pub(super) fn warnings(draft: &Draft<'_>) -> Vec<Problem> {
    let is_notable = |bean: &&PlannedBean| {
        bean.kind != Kind::Decorator
            && (!bean.is_plain() || bean.definition.plain_constructor().is_none())
    };
    let notable = draft.fresh.beans.iter().filter(is_notable).to_vec();
    let mut warnings = idle_hooks::warnings(draft, &notable);

    warnings.push_all(
        draft
            .registry
            .decided_early
            .iter()
            .filter_map(|&(declared, was_kept)| overtaken(draft, declared, was_kept)),
    );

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
        warnings.push_all(unclosed_placeholders(bean));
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
            warnings.push_all(unopened_configuration(draft, bean, component));
        }
    }
    warnings
}

/// A bean condition that a scanner decided, and that the beans which came later would decide otherwise.
fn overtaken(draft: &Draft<'_>, declared: &Declared, was_kept: bool) -> Option<Problem> {
    let has_another = |ty: &TypeKey| {
        let is_another = |bean: &PlannedBean| {
            let is_its_own = bean.definition.as_declared().is_some_and(|it| {
                it.number == declared.number
                    || (declared.method.is_none() && std::ptr::eq(it.component, declared.component))
            });
            bean.is_listed() && bean.definition.is_autowire_candidate() && !is_its_own
        };
        draft.candidates(ty.id).iter().any(|slot| is_another(draft.bean(slot.bean)))
    };
    let verdicts = declared.modifiers().iter().filter_map(|modifier| match modifier {
        // `only` and `replace` take beans away, which overtakes nothing.
        Modifier::Condition(Test::Bean(ty)) => Some(was_kept || has_another(ty)),
        Modifier::Condition(Test::MissingBean(ty)) => {
            let types = ty.map_or_else(|| Linked::get().types_of(declared), |ty| vec![ty]);
            Some(was_kept && !types.iter().any(has_another))
        }
        _ => None,
    });
    verdicts.reduce(|a, b| a && b).filter(|&holds| holds != was_kept)?;
    let outcome = if was_kept { "kept it" } else { "left it out" };
    let summary = format!(
        "a scanner decided the bean conditions of `{}` and {outcome}, before the bean that says otherwise was added",
        declared.name()
    );
    Some(
        Problem::no_effect(summary)
            .at(declared.location())
            .help("put that bean into the registry before the scan, or scan from the builder"),
    )
}

fn unclosed_placeholders(bean: &PlannedBean) -> impl Iterator<Item = Problem> {
    let unclosed = bean.sites().into_iter().filter(
        |site| matches!(site.point.source, Source::Text(text) if has_unclosed_placeholder(text)),
    );
    unclosed.map(|site| {
        Problem::no_effect(format_args!(
            "the `#[value]` of the {site} has a `${{` with no `}}`, which is taken as plain text"
        ))
        .in_bean(&bean.name, site.location())
        .help("close the placeholder")
    })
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

fn unopened_configuration(
    draft: &Draft<'_>,
    bean: &PlannedBean,
    component: &Component,
) -> Option<Problem> {
    let is_by_hand = matches!(bean.definition.origin(), BeanOrigin::Programmatic | BeanOrigin::Xml)
        && bean.kind != Kind::Inner;
    if !is_by_hand
        || !component.brings_others()
        || !component.metadata.has_annotation("configuration")
    {
        return None;
    }
    let functions = || component.beans().map(|number| &Linked::get().declared[number as usize]);
    let is_opened = draft
        .registry
        .known()
        .chain(draft.registry.left_out.iter().map(|out| out.declared.number))
        .any(|known| Some(known) == component.own);
    let is_used = draft
        .fresh
        .beans
        .iter()
        .any(|other| functions().any(|function| other.definition.calls(function)));
    (!is_opened && !is_used).then(|| {
        let ty = component.ty();
        let names = wording::list(functions().map(Declared::name));
        Problem::no_effect(format_args!(
            "`{}` is the configuration `{ty}` without its imports and `#[bean]`s: {names}",
            bean.name
        ))
        .in_bean(&bean.name, bean.definition.location())
        .help(format_args!(
            "define it with `BeanDefinition::configuration::<{ty}>()`, or `register` the type"
        ))
    })
}
