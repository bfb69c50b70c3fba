//! The hooks and listeners that can never run.

use std::any::TypeId;

use super::bean::{Kind, PlannedBean};
use super::draft::Draft;
use super::hints::located;
use super::scopes::Lifetime;
use crate::error::{Location, Problem};
use crate::registry::{Component, ContextClosed, ContextRefreshed, Linked, Member, listeners_of};
use crate::support::{Arrange, Map, PushAll, Set, ToVec, short_type_name};

/// `notable` are all the beans that can have hooks.
pub(super) fn warnings(draft: &Draft<'_>, notable: &[&PlannedBean]) -> Vec<Problem> {
    let mut by_type: Vec<(&Component, Vec<&PlannedBean>)> = Vec::new();
    let mut positions = Map::default();
    for &bean in notable {
        if let Some(component) = bean.ty().and_then(|ty| Linked::get().component(ty.id)) {
            let position = *positions.entry(component.ty().id).or_insert(by_type.len());
            by_type.push_all((position == by_type.len()).then(|| (component, Vec::new())));
            by_type[position].1.push(bean);
        }
    }
    let mut warnings =
        by_type.iter().flat_map(|(component, beans)| on_the_wrong_beans(component, beans)).to_vec();
    let mut blamed = Set::default();
    for bean in notable.iter().filter(|bean| !bean.is_retired) {
        warnings.push_all(behind_a_trait(bean, &positions, &mut blamed));
    }
    let linked = Linked::get();
    let mut unbuilt =
        draft.registry.claimed.iter().map(|&number| &linked.declared[number as usize]).to_vec();
    unbuilt.retain(|it| {
        it.factory().is_none()
            && !positions.contains_key(&it.component.ty().id)
            && !blamed.contains(&it.component.ty().id)
    });
    unbuilt.arrange_by_key(|declared| declared.number);
    warnings
        .push_all(unbuilt.into_iter().flat_map(|declared| on_no_bean(draft, declared.component)));
    warnings
}

struct Hook {
    member: &'static Member,
    role: &'static str,
    name: &'static str,
    location: Location<'static>,
}

impl Hook {
    fn all_of(component: &Component) -> impl Iterator<Item = Self> {
        component.members().iter().filter_map(|member| {
            let (role, name, location) = match member {
                Member::Setter(method) => ("setter", method.name, method.location),
                Member::PostConstruct(method) => ("init hook", method.name, method.location),
                Member::PreDestroy(method) => ("destroy hook", method.name, method.location),
                Member::Listener(listener) => ("listener", listener.name, listener.location),
                Member::Entry(entry) => (entry.kind, entry.name, entry.location),
                _ => return None,
            };
            Some(Self { member, role, name, location })
        })
    }

    fn never_runs(&self, component: &Component, reason: &str, help: &str) -> Problem {
        let summary = format!(
            "the {} `{}` of `{}` never runs: {reason}",
            self.role,
            self.name,
            component.ty()
        );
        Problem::no_effect(summary).at(self.location).help(help)
    }

    /// Why it does not run on a bean of its type, and what to do.
    fn obstacle(&self, bean: &PlannedBean) -> Option<(&'static str, &'static str)> {
        let hears = |event: TypeId| matches!(self.member, Member::Listener(listener) if listener.event.id == event);
        let (hears_start, hears_close) = (
            hears(listeners_of::<ContextRefreshed>().id),
            hears(listeners_of::<ContextClosed>().id),
        );
        match bean.lifetime {
            _ if matches!(bean.kind, Kind::Product { .. }) => Some((
                "is the product of a factory bean, which gets no hooks",
                "call it from the factory, or return the type from a `#[bean]`",
            )),
            Lifetime::Prototype if hears_close || matches!(self.member, Member::PreDestroy(_)) => {
                Some((
                    "is a prototype, which the context does not keep",
                    "implement `Drop`, or give the bean another scope",
                ))
            }
            Lifetime::Scoped(_) if hears_start || hears_close => Some((
                "lives in a scope, and the context publishes that event outside all",
                "move the listener to a singleton",
            )),
            _ => None,
        }
    }
}

fn on_the_wrong_beans(component: &Component, beans: &[&PlannedBean]) -> Vec<Problem> {
    let warning = |hook: Hook| {
        let first = beans.iter().find(|bean| !bean.is_retired)?;
        let (obstacle, help) = hook
            .obstacle(first)
            .filter(|_| beans.iter().all(|bean| hook.obstacle(bean).is_some()))?;
        Some(hook.never_runs(component, &format!("{} {obstacle}", located(first)), help))
    };
    Hook::all_of(component).filter_map(warning).to_vec()
}

/// A `#[bean]` that builds a type with hooks, and returns it only as a trait object. If the type is
/// among `beans`, the function may name it for some other reason.
fn behind_a_trait(
    bean: &PlannedBean,
    beans: &Map<TypeId, usize>,
    blamed: &mut Set<TypeId>,
) -> Vec<Problem> {
    let method = bean.definition.as_declared().and_then(|declared| declared.method);
    let Some(method) =
        method.filter(|it| !it.types.is_empty() && it.factory.product.name().starts_with("dyn "))
    else {
        return Vec::new();
    };
    let is_built_there = |component: &&Component| {
        component.views().iter().any(|view| view.ty == method.factory.product)
            && short_type_name(component.ty().name())
                .split('<')
                .next()
                .is_some_and(|name| method.types.contains(&name))
            && !beans.contains_key(&component.ty().id)
    };
    let mut warnings = Vec::new();
    for component in Linked::get().components.iter().filter(is_built_there) {
        blamed.insert(component.ty().id);
        let reason = format!("{} returns it only as a `{}`", located(bean), method.factory.product);
        let help = format!(
            "return `{}` itself; its annotated impl offers it as the trait",
            component.ty()
        );
        warnings.push_all(
            Hook::all_of(component).map(|hook| hook.never_runs(component, &reason, &help)),
        );
    }
    warnings
}

/// A scanned impl of a type that nothing in the program makes a bean of.
fn on_no_bean(draft: &Draft<'_>, component: &Component) -> Vec<Problem> {
    let (ty, linked) = (component.ty(), Linked::get());
    let is_made = || {
        linked.declared.iter().any(|declared| linked.types_of(declared).contains(ty))
            || draft.fresh.beans.iter().any(|bean| bean.definition.product() == Some(*ty))
    };
    if Hook::all_of(component).next().is_none() || is_made() {
        return Vec::new();
    }
    let help = format!(
        "put `#[component]` on the struct, or have a `#[bean]` return `{ty}` itself, not a trait object"
    );
    Hook::all_of(component)
        .map(|hook| hook.never_runs(component, "no bean has that type", &help))
        .to_vec()
}
