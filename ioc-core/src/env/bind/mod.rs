//! Binds the properties below a key to a `serde` type.

mod access;
mod deserializer;

use std::cell::RefCell;
use std::fmt::{self, Display};

use serde::de::{self, DeserializeOwned};

use super::Environment;
use crate::error::{Problem, Result};
use crate::support::Set;
use deserializer::Node;

pub(super) fn bind<T: DeserializeOwned>(environment: &Environment, prefix: &str) -> Result<T> {
    let binding = Binding { environment, dotted_maps: RefCell::default() };
    loop {
        let root = Node::new(&binding, environment.cursor(prefix));
        match T::deserialize(root.clone())
            .map_err(|fault| root.locate(fault, std::any::type_name::<T>()))
        {
            Ok(bound) => return Ok(bound),
            Err(Fault::Located(problem)) => return Err(problem.into()),
            Err(_) => {}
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
}

#[derive(Debug)]
enum Fault {
    /// The type's own complaint, which does not know its key yet.
    Message(String),
    MissingField(&'static str),
    /// A plain value was wanted where there are only keys below.
    NotAValue,
    /// `dotted_maps` has grown.
    Retry,
    Located(Problem),
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Self {
        Self::Located(problem)
    }
}

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self::Message(message.to_string())
    }

    fn missing_field(field: &'static str) -> Self {
        Self::MissingField(field)
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Message(message) => f.write_str(message),
            Self::MissingField(field) => write!(f, "missing field `{field}`"),
            Self::NotAValue | Self::Retry => f.write_str("expected one value, found a table"),
            Self::Located(problem) => problem.fmt(f),
        }
    }
}

impl std::error::Error for Fault {}
