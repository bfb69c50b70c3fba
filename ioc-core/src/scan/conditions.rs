//! The conditions that can be decided without knowing the other beans.

use crate::env::Environment;
use crate::error::{Problem, Result, wording};
use crate::registry::{ConditionContext, Declared, Linked, Modifier, Test};

/// Why the declaration is left out, if it is.
pub(super) fn first_failure(
    declared: &Declared,
    environment: &Environment,
    problems: &mut Vec<Problem>,
) -> Option<String> {
    tests(declared).find_map(|test| {
        failure(test, declared, environment).unwrap_or_else(|error| {
            let located =
                |problem: Problem| problem.in_bean(declared.name(), Some(declared.location()));
            problems.extend(error.into_problems().into_iter().map(located));
            // Kept in, so that those who need it do not add to the report.
            None
        })
    })
}

pub(super) fn tests(declared: &Declared) -> impl Iterator<Item = &'static Test> {
    declared.modifiers().filter_map(|modifier| {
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
                    Some(_) if crate::env::looks_secret(key) => {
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
                true => format!("needs the type `{path}`, which is not linked"),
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
