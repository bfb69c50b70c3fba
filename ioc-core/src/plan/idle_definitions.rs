//! The definitions and scans by hand that do less than their author meant.

use super::bean::{Kind, PlannedBean, Recipe};
use super::draft::Draft;
use super::index::Index;
use crate::definition::BeanOrigin;
use crate::error::{Problem, wording};
use crate::registry::{Component, Declared, Linked, Modifier, Test};
use crate::support::{PushAll, TypeKey};

pub(super) fn warnings(draft: &Draft<'_>) -> Vec<Problem> {
    let (mut warnings, mut seen) = (Vec::new(), Vec::new());
    for &(declared, was_kept) in &draft.registry.decided_early {
        warnings.push_all(overtaken(draft, declared, was_kept));
    }
    for bean in &draft.fresh.beans {
        if let Recipe::Function(factory) = bean.recipe
            && !bean.is_retired
            && !bean.definition.is_plain()
            && let Some(component) = Linked::get().component(factory.product.id)
            && component.brings_others()
            && component.constructor.is_some_and(|own| std::ptr::eq(own, factory))
            && !seen.contains(&factory.product)
        {
            seen.push(factory.product);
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

fn unopened_configuration(
    draft: &Draft<'_>,
    bean: &PlannedBean,
    component: &Component,
) -> Option<Problem> {
    let is_by_hand = matches!(bean.definition.origin(), BeanOrigin::Programmatic | BeanOrigin::Xml)
        && bean.kind != Kind::Inner;
    if !is_by_hand || !component.metadata.has_annotation("configuration") {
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
