//! The conditions that can be decided without knowing the other beans.

use crate::env::Environment;
use crate::error::{Problem, Result, wording};
use crate::registry::{ConditionContext, Declared, Item, ItemKind, Linked, Member, Modifier, Test};
use crate::support::PushAll;

/// The part that decides them.
#[doc(hidden)]
#[allow(missing_debug_implementations, reason = "support for generated code")]
pub struct Conditions(pub(super) Judge);

/// Gives the reason why a declaration is left out, if it is, and adds its faults and its warnings.
type Judge = fn(&Declared, &Environment, &mut Vec<Problem>, &mut Vec<Problem>) -> Option<String>;

#[doc(hidden)]
pub static CONDITIONS: Conditions = Conditions(|declared, environment, problems, warnings| {
    warnings.push_all(misread_flags(declared, environment));
    warnings.push_all(wider_than_written(declared));
    first_failure(declared, environment, problems)
});

fn first_failure(
    declared: &Declared,
    environment: &Environment,
    problems: &mut Vec<Problem>,
) -> Option<String> {
    tests(declared).find_map(|test| {
        failure(test, declared, environment).unwrap_or_else(|error| {
            let located =
                |problem: Problem| problem.in_bean(declared.name(), Some(declared.location()));
            problems.push_all(error.into_problems().into_iter().map(located));
            // Kept in, so that those who need it do not add to the report.
            None
        })
    })
}

pub(crate) fn holds_in(declared: &Declared, environment: &Environment) -> bool {
    first_failure(declared, environment, &mut Vec::new()).is_none()
}

/// A condition compares text, so it may take a flag the other way than a `bool` does.
fn misread_flags(declared: &Declared, environment: &Environment) -> impl Iterator<Item = Problem> {
    tests(declared).filter_map(move |test| {
        let Test::Property { key, having_value, .. } = *test else { return None };
        let wanted: bool = having_value.unwrap_or("true").to_lowercase().parse().ok()?;
        let flag = environment.get::<bool>(key).ok()??;
        let holds = failure(test, declared, environment).ok()?.is_none();
        (holds != (flag == wanted)).then(|| {
            let (source, outcome) = (environment.source_of(key).unwrap_or_default(), if holds { "holds" } else { "fails" });
            Problem::no_effect(format_args!("the condition on `{key}` {outcome}, though a `bool` reads that property as `{flag}`"))
                .in_bean(declared.name(), Some(declared.location()))
                .note("a condition compares text, so `1`, `yes` and `on` are not `true`, nor `0`, `no` and `off` `false`")
                .help(format_args!("write `{flag}` in {source}"))
        })
    })
}

/// A condition on one impl of several looks as if it were for that impl's functions alone.
fn wider_than_written(declared: &Declared) -> Option<Problem> {
    if declared.method.is_some() {
        return None;
    }
    let mut impls = declared.component.items();
    impls.retain(|item| item.kind == ItemKind::Impl);
    let has_condition =
        |item: &Item| item.modifiers.iter().any(|it| matches!(it, Modifier::Condition(_)));
    let acts = |item: &Item| {
        item.members
            .iter()
            .any(|it| matches!(it, Member::Bean(_) | Member::Listener(_) | Member::Entry(_)))
    };
    let written = impls
        .iter()
        .find(|item| has_condition(item) && acts(item) && item.constructor().is_none())?;
    let other = impls.iter().find(|item| !has_condition(item) && acts(item))?;
    let ty = declared.component.ty();
    Some(
        Problem::no_effect(format_args!(
            "the condition on one impl of `{ty}` covers the whole type"
        ))
        .in_bean(declared.name(), Some(written.metadata.location))
        .fact(format_args!("and so the impl at {}", other.metadata.location))
        .help("put it on the struct, or give that impl's functions a type of their own"),
    )
}

pub(super) fn tests(declared: &Declared) -> impl Iterator<Item = &'static Test> {
    declared.modifiers().iter().filter_map(|modifier| {
        if let Modifier::Condition(test) = modifier { Some(test) } else { None }
    })
}

fn failure(test: &Test, declared: &Declared, environment: &Environment) -> Result<Option<String>> {
    Ok(match *test {
        Test::Profile(expressions) => {
            let holds =
                expressions.iter().map(|expression| environment.accepts_profiles(expression));
            (!holds.collect::<Result<Vec<_>>>()?.contains(&true)).then(|| {
                let active = wording::list(environment.active_profiles());
                format!("needs profile `{}`; active: {active}", expressions.join("` or `"))
            })
        }
        Test::Property { key, having_value, match_if_missing } => {
            let value = environment.get::<String>(key)?;
            let holds = value.as_deref().map_or(match_if_missing, |value| match having_value {
                Some(wanted) => value.trim().to_lowercase() == wanted.to_lowercase(),
                None => !value.trim().eq_ignore_ascii_case("false"),
            });
            // The reason is shown in exports, which never hold values.
            (!holds).then(|| {
                let wanted = match having_value {
                    Some(_) if crate::support::looks_secret(key) => {
                        "to have a certain value".to_owned()
                    }
                    Some(wanted) => format!("to be `{wanted}`"),
                    None => "to be set and not `false`".to_owned(),
                };
                match value.and(environment.source_of(key)) {
                    Some(source) => {
                        format!("needs the property `{key}` {wanted}; {source} says otherwise")
                    }
                    None => format!("needs the property `{key}` {wanted}; it is not set"),
                }
            })
        }
        Test::Class { path, linked } => {
            (Linked::get().by_class(path).is_empty() == linked).then(|| match linked {
                true => format!(
                    "needs an annotated type `{path}`; that one is not annotated, or not linked"
                ),
                false => format!("stands back for the type `{path}`, which is linked"),
            })
        }
        Test::Custom(condition, matches) => {
            let (metadata, method) = (&declared.component.metadata, declared.method_metadata());
            (!matches(&ConditionContext { environment, metadata, method }))
                .then(|| format!("its condition `{condition}` does not hold"))
        }
        Test::Bean(_) | Test::MissingBean(_) => None,
    })
}
