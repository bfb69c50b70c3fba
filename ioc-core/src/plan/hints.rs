//! The problems of finding a bean, with whatever explains them. Only failures come here.

use super::{BeanId, Index, Kind, PlannedBean, Recipe, Slot};
use crate::error::{ErrorKind, Problem, wording};
use crate::registry::{Declared, Linked};
use crate::support::{Arrange, Set, Text, ToVec, TypeKey, short_type_name};

/// How many near misses of one sort are worth showing.
const MOST_NOTES: usize = 4;

pub(crate) const OUTSIDE: &str = "no type that `only` names needs it";

const UNLINKED: &str =
    "if the bean is in a crate that no code names, link it with `use that_crate as _;`";

pub(crate) fn located(bean: &PlannedBean) -> String {
    wording::located(&bean.name, bean.definition.location())
}

#[cold]
pub(super) fn no_bean_of_type(
    index: &dyn Index,
    ty: &TypeKey,
    qualifiers: &[Text],
    requester: Option<BeanId>,
) -> Problem {
    let problem = absence(index, ty, qualifiers, requester);
    if problem.has_hints() || !index.affords_hints() {
        problem
    } else {
        with_advice(problem, index, ty)
    }
}

/// The problem, with the beans that come close.
#[cold]
pub(super) fn absence(
    index: &dyn Index,
    ty: &TypeKey,
    qualifiers: &[Text],
    requester: Option<BeanId>,
) -> Problem {
    let qualified = if qualifiers.is_empty() {
        String::new()
    } else {
        format!(" with the qualifier {}", wording::list(qualifiers))
    };
    let mut problem =
        Problem::new(ErrorKind::NoSuchBean, format_args!("no bean of type `{ty}`{qualified}"));

    if !index.affords_hints() {
        return problem;
    }
    let candidates = index.candidates(ty.id);
    for slot in candidates.iter().take(MOST_NOTES) {
        let bean = index.bean(slot.bean);
        let reason = match bean.definition.is_autowire_candidate() {
            false => "is no autowire candidate".to_owned(),
            true if Some(slot.bean) == requester => "a bean is never its own candidate".to_owned(),
            true => format!("its qualifiers are: {}", wording::list(bean.definition.qualifiers())),
        };
        problem = problem.note(format_args!("{} provides it, but {reason}", located(bean)));
    }
    let decorators = index.catalog().decorators.iter().map(|&id| index.bean(id));
    for bean in decorators.filter(|bean| bean.view_of(ty.id).is_some()).take(MOST_NOTES) {
        problem =
            problem.note(format_args!("{} is a decorator, and so no candidate", located(bean)));
    }
    let outside = index.beans().map(|(_, bean)| bean).filter(|bean| {
        bean.is_outside
            && !matches!(bean.kind, Kind::Decorator | Kind::Layer)
            && bean.view_of(ty.id).is_some()
    });
    for bean in outside.take(MOST_NOTES) {
        problem = problem.note(format_args!("{} provides it, but {OUTSIDE}", located(bean)));
    }
    for (declared, reason) in absent(index)
        .filter(|(declared, _)| {
            !declared.is_decorator() && Linked::get().types_of(declared).contains(ty)
        })
        .take(MOST_NOTES)
    {
        problem = problem.note(format_args!(
            "{} provides it, but {reason}",
            wording::located(declared.name(), Some(declared.location()))
        ));
    }
    for qualifier in qualifiers {
        let beans = candidates.iter().map(|slot| index.bean(slot.bean));
        problem = problem.suggest(
            qualifier,
            beans.flat_map(|bean| bean.definition.qualifiers().chain([&*bean.name])),
        );
    }
    problem
}

/// For a type that nothing is declared to provide.
fn with_advice(problem: Problem, index: &dyn Index, ty: &TypeKey) -> Problem {
    let short = short_type_name(ty.name());
    let offered =
        || index.beans().flat_map(|(_, bean)| bean.types().map(move |offered| (bean, offered)));
    if let Some((bean, other)) = offered().find(|(_, other)| short_type_name(other.name()) == short)
    {
        return problem
            .note(format_args!("{} is a `{other}`, another type of the same name", located(bean)));
    }
    let is_near = |other: &TypeKey| {
        let other = short_type_name(other.name());
        other.split(" + ").next() == short.split(" + ").next() || other == format!("Arc<{short}>")
    };
    if let Some((bean, other)) = offered().find(|(_, other)| is_near(other)) {
        let help = if other.name().starts_with("dyn ") {
            "ask for it as that"
        } else {
            "define it with `supplier_arc`"
        };
        return problem
            .note(format_args!("{} is a `{other}`, which is another type to Rust", located(bean)))
            .help(help);
    }
    if let Some(inner) = short.strip_prefix("Arc<").and_then(|rest| rest.strip_suffix('>')) {
        return problem.help(format_args!(
            "a bean comes in an `Arc` already, so ask for `{inner}` with nothing around it: `Inject<{inner}>`, not `Inject<{short}>`"
        ));
    }
    let wrapped = ["Box<", "Mutex<", "RwLock<"]
        .iter()
        .find_map(|wrapper| short.strip_prefix(wrapper)?.strip_suffix('>'));
    if let Some((bean, inner)) =
        offered().find(|(_, other)| Some(&*short_type_name(other.name())) == wrapped)
    {
        return problem.help(format_args!(
            "{} is a `{inner}`; ask for that, with nothing around it",
            located(bean)
        ));
    }
    if short == "ApplicationContext" {
        return problem.help("the context is no bean; take a `ContextRef`");
    }
    let implementor = Linked::get()
        .components
        .iter()
        .find(|component| component.views().iter().any(|view| view.ty == *ty));
    if let Some(component) = implementor {
        let implementor =
            wording::located(&component.ty().to_string(), Some(component.metadata.location()));
        return problem
            .note(format_args!("{implementor} implements it, but is no bean"))
            .help("put `#[component]` on the struct too");
    }
    if let Some((_, bean)) = index.beans().find(|(_, bean)| {
        bean.definition.product().as_ref() == Some(ty) && matches!(bean.recipe, Recipe::Abstract)
    }) {
        return problem.note(format_args!("{} has that type, but is abstract", located(bean)));
    }
    match short.strip_prefix("dyn ") {
        Some(name) => {
            let name = name.split(" + ").next().unwrap_or(name);
            problem
                .help(format_args!(
                    "a bean provides a trait only if its `impl \
                     {name} for ..` has `#[component]`"
                ))
                .help(UNLINKED)
        }
        None if Linked::get().component(ty.id).is_some() => {
            problem.help("its impl is annotated, but its struct needs `#[component]` too")
        }
        None => problem
            .help(
                "put `#[component]` on the type, return it from a \
             `#[bean]`, or give the builder an `instance`",
            )
            .help(UNLINKED),
    }
}

/// The declarations that made no bean, each with the reason; those left out on purpose first.
fn absent(index: &dyn Index) -> impl Iterator<Item = (&'static Declared, &str)> {
    let left_out = index.left_out().iter().map(|out| (out.declared, out.reason.as_str()));
    let defined = index.beans().filter_map(|(_, bean)| bean.definition.as_declared());
    let accounted: Set<_> = defined
        .chain(left_out.clone().map(|(declared, _)| declared))
        .map(|declared| declared.number)
        .collect();
    let unreached =
        Linked::get().declared.iter().filter(move |declared| !accounted.contains(&declared.number));
    let with_reason = |declared: &'static Declared| match declared.item.scanned
        && declared.component.main.scanned
    {
        true => (declared, "its module is not scanned, and it is neither registered nor imported"),
        false => {
            (declared, "it is `#[injectable]`, and is neither registered, imported nor defined")
        }
    };
    left_out.chain(unreached.map(with_reason)).filter(|(declared, _)| declared.factory().is_some())
}

#[cold]
pub(super) fn no_bean_named(index: &dyn Index, name: &str) -> Problem {
    if let Some(bean) = index.find(name.trim_start_matches('&')).map(|id| index.bean(id)) {
        return Problem::new(
            ErrorKind::TypeMismatch,
            format_args!("{} is no `FactoryBean`, so there is no `{name}`", located(bean)),
        );
    }
    let mut problem = Problem::new(ErrorKind::NoSuchBean, format_args!("no bean named `{name}`"));
    if !index.affords_hints() {
        return problem;
    }
    if let Some((_, bean)) = index.beans().find(|(_, bean)| bean.is_outside && bean.name == name) {
        return problem.note(format_args!("{} has that name, but {OUTSIDE}", located(bean)));
    }
    let has_the_name = |bean: &&PlannedBean| {
        bean.is_listed()
            && bean.definition.as_declared().is_some_and(|declared| {
                declared.name() == name && declared.component.ty().name() == &*bean.name
            })
    };
    let namesakes =
        index.beans().map(|(_, bean)| bean).filter(has_the_name).map(|bean| &bean.name).to_vec();
    if !namesakes.is_empty() {
        return problem.note(format_args!(
            "several types share that default name, so they go by {}",
            wording::list(namesakes)
        ));
    }
    for (declared, reason) in
        absent(index).filter(|(declared, _)| declared.name() == name).take(MOST_NOTES)
    {
        problem = problem.note(format_args!(
            "{} has that name, but {reason}",
            wording::located(name, Some(declared.location()))
        ));
    }
    problem.suggest(
        name,
        index.names().into_iter().chain(index.aliases().into_iter().map(|(alias, _)| alias)),
    )
}

#[cold]
pub(super) fn ambiguous(index: &dyn Index, ty: &TypeKey, rivals: &[Slot]) -> Problem {
    let rivals = || rivals.iter().map(|slot| index.bean(slot.bean));
    let standing =
        if rivals().all(|bean| bean.definition.is_primary()) { "primary bean" } else { "bean" };
    let mut lines = rivals().map(|bean| format!("candidate {}", located(bean))).to_vec();
    if let Some(last) = lines.get_mut(wording::MOST_LISTED) {
        *last = "… and more".to_owned();
    }
    Problem::new(ErrorKind::NoUniqueBean, format_args!("more than one {standing} of type `{ty}`"))
        .facts(lines)
}

#[cold]
pub(super) fn wrong_type(bean: &PlannedBean, wanted: &TypeKey) -> Problem {
    let actual = bean.ty().map(ToString::to_string).unwrap_or_default();
    let problem = Problem::new(
        ErrorKind::TypeMismatch,
        format_args!("{} is a `{actual}`, not a `{wanted}`", located(bean)),
    );
    match bean.kind {
        Kind::Product { .. } => problem
            .note(format_args!("it is the product of a factory bean, which is `&{}`", bean.name)),
        _ if wanted.name().starts_with("dyn ") => {
            problem.help("if it implements the trait, put `#[component]` on that impl")
        }
        _ => problem,
    }
}

#[cold]
pub(crate) fn cannot_be_built(bean: &PlannedBean) -> Problem {
    let reason = match bean.recipe {
        _ if bean.kind == Kind::Decorator => {
            "is a decorator, so it is had only around the beans that it wraps"
        }
        Recipe::Abstract if bean.definition.supplier_kind().is_some() => {
            "is a collection of beans, which can only be injected by reference"
        }
        Recipe::Abstract => "is abstract, so it can only be a parent",
        _ => "was replaced, and its own wiring is at fault",
    };
    Problem::invalid(format_args!("{} {reason}", located(bean)))
        .about(Some(&bean.name), bean.definition.location())
}

/// Refuses a synchronous call because of at least one bean. Each is listed once, followed by `fault`.
#[cold]
pub(crate) fn must_await(
    index: &dyn Index,
    mut culprits: Vec<BeanId>,
    summary: &str,
    fault: &str,
) -> Problem {
    culprits.arrange();
    culprits.dedup();
    let first = index.bean(culprits[0]);
    let lines = culprits.iter().map(|&id| format!("{} {fault}", located(index.bean(id))));
    Problem::new(ErrorKind::AsyncRequired, summary)
        .about(Some(&first.name), first.definition.location())
        .facts(wording::abridged(lines))
}
