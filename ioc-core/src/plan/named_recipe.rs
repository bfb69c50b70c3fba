//! The recipe of a definition that names its class or its factory method.

use super::bean::Recipe;
use super::draft::Draft;
use super::find::Find;
use super::hints;
use super::index::Index;
use super::recipe::{constructed, no_such_method};
use crate::definition::{BeanDefinition, Class};
use crate::error::{Problem, wording};
use crate::registry::{Component, Factory, Linked, Member, PointKind};
use crate::support::{ToVec, TypeKey, same_relaxed};

/// `None` where the class alone says how the bean is made.
pub(super) fn named_recipe(
    draft: &Draft<'_>,
    definition: &BeanDefinition,
) -> Option<Result<Recipe, Problem>> {
    let settings = definition.settings();
    let (method, bean) = (settings.factory_method.as_deref(), settings.factory_bean.as_deref());
    if let (Some(method), Some(bean)) = (method, bean) {
        return Some(made_by(draft, bean, method));
    }
    let (ty, constructor) = match &definition.class {
        Class::Unset => return None,
        Class::Supplier(supplier) => (method.map(|_| &supplier.product)?, None),
        Class::Declared(declared) if declared.method.is_some() && method.is_none() => return None,
        Class::Declared(declared) => (declared.component.ty(), declared.component.constructor),
        Class::Unannotated(ty) => (*ty, None),
        Class::Named(class) => match class_named(class) {
            Ok(component) => (component.ty(), component.constructor),
            Err(problem) => return Some(Err(problem)),
        },
    };
    Some(match (method, bean) {
        (Some(method), _) => factory_method(ty, method, false).map(Recipe::Function),
        (_, Some(bean)) => Err(Problem::invalid(format_args!(
            "the factory bean `{bean}` is given without a factory method"
        ))),
        _ => constructed(ty, constructor),
    })
}

fn made_by(draft: &Draft<'_>, bean: &str, method: &str) -> Result<Recipe, Problem> {
    let owner = draft.bean(draft.require(bean)?);
    match owner.ty() {
        Some(ty) => factory_method(ty, method, true).map(Recipe::Function),
        None if matches!(owner.recipe, Recipe::Abstract) => Err(hints::cannot_be_built(owner)),
        None => Ok(Recipe::Broken),
    }
}

fn class_named(class: &str) -> Result<&'static Component, Problem> {
    let linked = Linked::get();
    match linked.by_class(class) {
        [component] => Ok(component),
        [] => {
            let simple = |name: &'static str| name.rsplit([':', '.']).next();
            let namesake = linked
                .class_names()
                .filter(|&name| simple(name) == class.rsplit([':', '.']).next())
                .min();
            let problem = Problem::invalid(format_args!("no type has the class `{class}`"))
                .suggest(
                    &class.replace('.', "::"),
                    linked.class_names().filter(|name| name.contains("::")),
                )
                .suggest(class, linked.class_names().filter(|name| !name.contains("::")));
            Err(match namesake {
                _ if problem.has_hints() => problem,
                Some(name) => problem.help(format_args!("did you mean `{name}`?")),
                None => problem.help(format_args!(
                    "write the path of an annotated type, or put \
                     `#[injectable(class = {class:?})]` on one"
                )),
            })
        }
        several => {
            Err(Problem::invalid(format_args!("{} types have the class `{class}`", several.len()))
                .facts(several.iter().map(|component| {
                    wording::located(component.ty().name(), Some(component.metadata.location()))
                })))
        }
    }
}

fn factory_method(
    ty: &TypeKey,
    name: &str,
    on_instance: bool,
) -> Result<&'static Factory, Problem> {
    let members = Linked::get().component(ty.id).map_or(&[][..], Component::members).iter();
    let factories = members
        .filter_map(|member| match **member {
            Member::CallableFactory(factory) => Some(factory),
            Member::Bean(method) => Some(&method.factory),
            _ => None,
        })
        .to_vec();
    let Some(&factory) = factories.iter().find(|factory| same_relaxed(factory.name, name)) else {
        return Err(no_such_method(
            "factory",
            ty,
            name,
            factories.iter().map(|factory| factory.name),
        ));
    };
    match (
        factory.points.first().is_some_and(|point| point.kind == PointKind::Receiver),
        on_instance,
    ) {
        (true, false) => Err(Problem::invalid(format_args!(
            "the factory method `{name}` of `{ty}` takes `&self`, so it needs a factory bean"
        ))),
        (false, true) => Err(Problem::invalid(format_args!(
            "the factory method `{name}` of `{ty}` is static, so it needs a class, not a factory bean"
        ))),
        _ => Ok(factory),
    }
}
