//! Works out how one bean is made: its function, type, views, hooks and lifetime.

use std::sync::Arc;

use super::bean::{BeanId, Edge, EdgeKind, Kind, LifeCycle, PlannedBean, Recipe, Rule};
use super::decorate;
use super::draft::Draft;
use super::index::Index;
use super::scopes::Lifetime;
use crate::definition::{BeanDefinition, Class, MethodName, Supplier, SupplierKind};
use crate::error::Problem;
use crate::registry::{BeanMethod, Component, Factory, FreeFunction, Linked, Member, Method};
use crate::support::{PushAll, Text, ToVec, TypeKey, same_relaxed};

const INFERRED: &str = "(inferred)";

/// Leaves the bean `Broken` if its definition, or one that it builds on, is at fault.
pub(super) fn resolve(draft: &mut Draft<'_>, id: BeanId) {
    let definition = draft.bean(id).definition.clone();
    if definition.is_abstract() {
        draft.bean_mut(id).recipe = Recipe::Abstract;
        return;
    }
    let lifetime = draft.inputs.scopes.lifetime(definition.scope());
    let lifetime =
        lifetime.map_err(|problem| draft.fail(id, problem)).unwrap_or(Lifetime::Prototype);
    let recipe = match recipe(draft, &definition) {
        Ok(recipe) => recipe,
        Err(problem) => {
            draft.faults.excuse(
                definition.product().filter(|_| definition.settings().factory_method.is_none()),
            );
            return draft.fail(id, problem);
        }
    };

    let prebuilt = draft.inputs.prebuilt;
    let bean = draft.bean_mut(id);
    bean.recipe = recipe;
    bean.set_lifetime(lifetime);
    bean.is_eager = lifetime == Lifetime::Singleton && !definition.is_lazy();
    if definition.supplier_kind() == Some(SupplierKind::ScopeValue) {
        bean.kind = Kind::ScopeValue;
    }
    let Some(&ty) = bean.ty() else { return };
    if let Some((.., instance)) =
        prebuilt.iter().find(|(name, built, _)| *name == bean.name && *built == ty.id)
    {
        bean.recipe = Recipe::Supplier(Arc::new(Supplier::instance(ty, instance.clone())));
    }

    let component = Linked::get().component(ty.id);
    let declared = definition
        .as_declared()
        .filter(|it| it.method.is_some_and(|method| method.factory.product == ty));
    let method = declared.and_then(|declared| declared.method);
    bean.add_views(component.map_or(&[], Component::views));
    if let Some(declared) = declared {
        bean.add_views(&declared.views());
    }
    if component.is_some_and(|component| !component.listeners().is_empty())
        && bean.kind != Kind::ScopeValue
    {
        bean.extras_mut().component = component;
    }
    if ty == TypeKey::of::<FreeFunction>() {
        (bean.kind, bean.is_eager) = (Kind::Function, false);
        bean.add_entries(definition.component());
    } else if bean.kind != Kind::ScopeValue {
        bean.add_entries(component);
    }
    if !bean.is_ready_made() {
        let mut problems = Vec::new();
        let life_cycle = life_cycle(&definition, ty, component, method, &mut problems);
        if !life_cycle.is_empty() {
            bean.extras_mut().life_cycle = life_cycle;
        }
        problems.into_iter().for_each(|problem| draft.fail(id, problem));
    }
    if definition.settings().is_decorator && draft.bean(id).kind == Kind::Defined {
        decorate::enlist(draft, id);
    } else if let Some((product, is_singleton)) = component.and_then(Component::product) {
        split_factory_bean(draft, id, product, is_singleton);
    }
}

/// Gives the name to the product, and moves the factory to `&name`.
fn split_factory_bean(
    draft: &mut Draft<'_>,
    id: BeanId,
    function: &'static Factory,
    is_singleton: bool,
) {
    let factory_id = draft.len();
    let bean = draft.bean_mut(id);
    let kind =
        if bean.kind == Kind::Inner { Kind::Inner } else { Kind::Product { factory: factory_id } };
    let mut product = PlannedBean::new(bean.name.clone(), bean.definition.clone(), kind);
    product.recipe = Recipe::Function(function);
    product.set_lifetime(if is_singleton { bean.lifetime } else { Lifetime::Prototype });
    product.add_views(Linked::get().component(function.product.id).map_or(&[], Component::views));
    product.edges.push(Edge {
        target: bean.slot(factory_id, 0),
        point: 0,
        kind: EdgeKind::Required,
        rule: Rule::FactoryBean,
    });

    let mut factory = std::mem::replace(bean, product);
    factory.name = Text::new(format!("&{}", factory.name));
    factory.kind = Kind::Factory { product: id };
    draft.push(factory);
}

fn recipe(draft: &Draft<'_>, definition: &BeanDefinition) -> Result<Recipe, Problem> {
    if let Some(named) =
        draft.inputs.editing.and_then(|editing| (editing.named_recipe)(draft, definition))
    {
        return named;
    }
    match &definition.class {
        Class::Supplier(supplier) => Ok(Recipe::Supplier(Arc::clone(supplier))),
        Class::Declared(declared) => constructed(declared.component.ty(), declared.factory()),
        Class::Unannotated(ty) => constructed(ty, None),
        Class::Named(_) | Class::Unset => Err(Problem::invalid("the definition has no type")
            .help("give it a class, a parent, or a factory bean and method; or make it abstract")),
    }
}

pub(super) fn constructed(
    ty: &TypeKey,
    constructor: Option<&'static Factory>,
) -> Result<Recipe, Problem> {
    constructor.map(Recipe::Function).ok_or_else(|| {
        Problem::invalid(format_args!("the container does not know how to build `{ty}`"))
            .help("put `#[injectable]` on the struct, give it an `#[autowired]` constructor, or use `BeanDefinition::supplier`")
    })
}

pub(super) fn no_such_method<'a>(
    role: &str,
    ty: &TypeKey,
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> Problem {
    let problem =
        Problem::invalid(format_args!("`{ty}` has no {role} method `{name}`")).suggest(name, known);
    if problem.has_hints() {
        problem
    } else {
        problem.help("a definition can name only functions marked `#[callable]`")
    }
}

fn life_cycle(
    definition: &BeanDefinition,
    ty: TypeKey,
    component: Option<&'static Component>,
    method: Option<&'static BeanMethod>,
    problems: &mut Vec<Problem>,
) -> LifeCycle {
    let mut life_cycle = LifeCycle::default();
    let mut callable: Vec<&'static Method> =
        method.map_or(&[][..], |method| method.callables).iter().to_vec();
    for &member in component.map_or(&[][..], Component::members) {
        match *member {
            Member::Setter(method) => life_cycle.setters.push(method),
            Member::PostConstruct(method) => life_cycle.init.push(method),
            Member::PreDestroy(method) => life_cycle.destroy.push(method),
            Member::CallableMethod(method) => callable.push(method),
            _ => {}
        }
    }

    let find = |name: &str| callable.iter().copied().find(|method| same_relaxed(method.name, name));
    let mut named = |role, wanted: &MethodName, hooks: &[&Method]| {
        // A method that is a hook already runs once, as the hook.
        if wanted.name.is_empty() || hooks.iter().any(|hook| same_relaxed(hook.name, &wanted.name))
        {
            return None;
        }
        let found = find(&wanted.name);
        if found.is_none() && wanted.is_required {
            problems.push(no_such_method(
                role,
                &ty,
                &wanted.name,
                callable.iter().map(|method| method.name),
            ));
        }
        found
    };
    let settings = definition.settings();
    let init =
        settings.init_method.as_ref().and_then(|wanted| named("init", wanted, &life_cycle.init));
    life_cycle.init.push_all(init);

    let infer = |names: &[&str]| {
        let found = names.iter().find_map(|name| find(name).filter(|method| !method.is_exclusive));
        found.filter(|method| life_cycle.destroy.iter().all(|hook| hook.name != method.name))
    };
    let destroy = match &settings.destroy_method {
        Some(wanted)
            if *wanted.name != *INFERRED
                && (wanted.is_required || find(&wanted.name).is_some()) =>
        {
            named("destroy", wanted, &life_cycle.destroy)
        }
        Some(wanted) if *wanted.name == *INFERRED => infer(&["close", "shutdown"]),
        _ if method.is_some() || definition.supplier_kind().is_some() => {
            infer(&["close", "shutdown"])
        }
        _ => infer(&["close"]),
    };
    match destroy {
        Some(method) if method.is_exclusive => problems.push(
            Problem::invalid(format_args!(
                "the destroy method `{}` of `{ty}` takes `&mut self`",
                method.name
            ))
            .help("take `&self`: others may still hold the bean"),
        ),
        _ => life_cycle.destroy.push_all(destroy),
    }
    life_cycle
}
