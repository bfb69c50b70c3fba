//! Which profiles are active.

mod expression;

use super::control::{self, Control};
use super::limits::MAX_PROFILES;
use super::stack::Stack;
use crate::error::{ErrorKind, Problem, wording};
use expression::OPERATORS;

use crate::support::PushAll;

#[derive(Clone)]
pub(super) struct Profiles {
    names: Vec<String>,
    /// Whether none is active, so that `names` are the default ones.
    are_defaults: bool,
}

impl Profiles {
    pub(super) fn choose(in_code: &[String], stack: &Stack) -> Result<Self, Problem> {
        let blame_code =
            |problem: Problem| problem.fact("it comes from `profile(..)` on the builder");
        let mut chosen = in_code
            .iter()
            .map(|name| checked(name).map_err(blame_code))
            .collect::<Result<Vec<_>, _>>()?;
        // Every source can include some, where only one says which are active.
        for cursor in control::cursors(stack, "profiles.include") {
            for finds in cursor.finds().chunk_by(|a, b| a.rank == b.rank) {
                chosen.push_all(listed(Control::at(cursor.with(finds.into())), stack)?);
            }
        }
        chosen.push_all(listed(Control::find(stack, "profiles.active"), stack)?);

        let mut profiles = Self { names: Vec::new(), are_defaults: chosen.is_empty() };
        if profiles.are_defaults {
            chosen = match Control::find(stack, "profiles.default") {
                None => vec!["default".to_owned()],
                defaults => listed(defaults, stack)?,
            };
        }
        chosen.reverse();
        while let Some(name) = chosen.pop() {
            if !profiles.names.contains(&name) {
                let groups =
                    control::cursors(stack, "profiles.group").map(|groups| groups.child(&name));
                let members = listed(groups.into_iter().find_map(Control::at), stack)?;
                chosen.push_all(members.into_iter().rev());
                profiles.names.push(name);
            }
            if profiles.names.len() > MAX_PROFILES {
                let summary = format!("the active profiles pass the limit of {MAX_PROFILES}");
                return Err(Problem::new(ErrorKind::InvalidSource, summary));
            }
        }
        Ok(profiles)
    }

    pub(super) fn active(&self) -> &[String] {
        if self.are_defaults { &[] } else { &self.names }
    }

    /// The active ones, or else the default ones; weakest first.
    #[cfg(feature = "config")]
    pub(super) fn in_effect(&self) -> &[String] {
        &self.names
    }

    pub(super) fn accept(&self, expression: &str) -> Result<bool, Problem> {
        expression::holds(expression, |name| self.names.iter().any(|own| own == name)).map_err(
            |reason| {
                Problem::invalid(format_args!(
                    "bad profile expression `{}`: {reason}",
                    wording::excerpt(expression)
                ))
            },
        )
    }
}

fn listed(control: Option<Control<'_>>, stack: &Stack) -> Result<Vec<String>, Problem> {
    let Some(control) = control else { return Ok(Vec::new()) };
    let names = control.items(stack)?;
    names.iter().map(|name| checked(name).map_err(|problem| control.blame(problem))).collect()
}

fn checked(name: &str) -> Result<String, Problem> {
    let name = name.trim();
    if name.is_empty() || name.contains(OPERATORS) || name.contains(',') {
        let summary = format!("`{}` is no profile name", wording::excerpt(name));
        return Err(Problem::new(ErrorKind::InvalidSource, summary)
            .help("a name is not blank, and holds none of `! & | ( ) ,`"));
    }
    Ok(name.to_owned())
}
