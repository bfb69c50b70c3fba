//! Binds the properties below a key to a `serde` type.
//!
//! serde stops at its first fault. To report them all, binding starts over after each one with a
//! stand-in at the faulty key, or without that key if the type accepts no stand-in.

mod access;
mod deserializer;
mod node;
mod stand_in;

use std::any::type_name;
use std::cell::RefCell;
use std::fmt::{self, Display};

use serde::de::{self, DeserializeOwned, Expected, Unexpected};

use super::Environment;
use super::key::Key;
use crate::error::{Error, Problem, Result, wording};
use crate::support::{Map, Set};
use node::Node;

pub(super) fn bind<T: DeserializeOwned>(environment: &Environment, prefix: &str) -> Result<T> {
    let mut binding = Binding {
        environment,
        dotted_maps: RefCell::default(),
        offer_as_text: RefCell::default(),
        faulty: Map::default(),
    };
    let cursor = environment.cursor(prefix);
    let mut problems = Vec::new();
    loop {
        let root = Node::new(&binding, cursor.clone());
        let (key, problem) = match T::deserialize(root.clone())
            .map_err(|fault| root.locate(fault, type_name::<T>()))
        {
            Ok(bound) => return Error::check(problems).map(|()| bound),
            Err(Fault::Located(key, problem)) => (key, problem),
            Err(_) => continue,
        };
        // A fault at or above a faulty key may be the stand-in's own.
        let filed = key.canonical();
        problems.extend(
            problem.filter(|_| !binding.faulty.keys().any(|faulty| faulty.starts_with(&filed))),
        );
        if !binding.work_around(key, cursor.key.parts().len())
            || problems.len() == wording::MOST_HINTED
        {
            Error::check(std::mem::take(&mut problems))?;
        }
    }
}

struct Binding<'e> {
    environment: &'e Environment,
    /// The maps that turned out to hold plain values under dotted names, as `level.app.db`.
    ///
    /// serde asks for an entry's name before it shows what the value is to be, so each such map
    /// is discovered by one failed attempt.
    dotted_maps: RefCell<Set<String>>,
    /// Where serde does not say what it wants, text that looks like a number or a flag is offered
    /// as one. These keys have had that refused (`true`), or plain text too (`false`).
    offer_as_text: RefCell<Map<String, bool>>,
    faulty: Map<String, Workaround>,
}

#[derive(Clone, Copy, PartialEq)]
enum Workaround {
    StandIn,
    LeaveOut,
}

impl Binding<'_> {
    fn workaround(&self, key: &Key) -> Option<Workaround> {
        if self.faulty.is_empty() { None } else { self.faulty.get(&key.canonical()).copied() }
    }

    /// Tries the next way past a key, or else past the one above it. False if none is left.
    fn work_around(&mut self, mut key: Key, root_depth: usize) -> bool {
        while key.parts().len() > root_depth {
            let next = match self.workaround(&key) {
                None => Workaround::StandIn,
                Some(Workaround::StandIn) => Workaround::LeaveOut,
                Some(Workaround::LeaveOut) => {
                    key = key.parent();
                    continue;
                }
            };
            self.faulty.insert(key.canonical(), next);
            return true;
        }
        false
    }
}

#[derive(Debug)]
enum Fault {
    /// The type's own complaint, which does not know its key yet.
    Message(String),
    MissingField(&'static str),
    /// A plain value was wanted where there are only keys below.
    NotAValue,
    /// The value as it was offered, and the complaint.
    WrongType(String, String),
    /// Something was learnt about the type.
    Retry,
    /// One of ours, which does not know its key yet.
    Found(Problem),
    /// With no problem, it was the stand-in that failed.
    Located(Key, Option<Problem>),
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Self {
        Self::Found(problem)
    }
}

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self::Message(message.to_string())
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let offered = match found {
            Unexpected::Bool(flag) => flag.to_string(),
            Unexpected::Unsigned(number) => number.to_string(),
            Unexpected::Signed(number) => number.to_string(),
            Unexpected::Float(number) => number.to_string(),
            Unexpected::Str(text) => text.to_owned(),
            _ => return Self::custom(format_args!("expected {expected}, found {found}")),
        };
        Self::WrongType(offered, format!("expected {expected}"))
    }

    fn missing_field(field: &'static str) -> Self {
        Self::MissingField(field)
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Message(message) | Self::WrongType(_, message) => f.write_str(message),
            Self::MissingField(field) => write!(f, "missing field `{field}`"),
            Self::NotAValue | Self::Retry => f.write_str("expected one value, found a table"),
            Self::Found(problem) | Self::Located(_, Some(problem)) => problem.fmt(f),
            Self::Located(key, None) => write!(f, "`{key}` is at fault"),
        }
    }
}

impl std::error::Error for Fault {}
