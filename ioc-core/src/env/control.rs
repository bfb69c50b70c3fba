//! The keys that steer loading itself. Each may stand under `ioc.` or, weaker, under `spring.`.

use std::rc::Rc;

use super::convert::FromValue;
use super::cursor::Cursor;
use super::found::Found;
use super::resolver::Resolver;
use super::stack::Stack;
use super::value::ValueShape;
use crate::error::{ErrorKind, Problem};

pub(super) const NAMESPACES: [&str; 2] = ["ioc", "spring"];

/// A control key that is set.
pub(super) struct Control<'a>(Cursor<'a>);

/// The key in both namespaces, strongest first, whether it is set or not.
pub(super) fn cursors<'a>(stack: &'a Stack, key: &str) -> [Cursor<'a>; 2] {
    NAMESPACES.map(|namespace| stack.at(namespace).at(key))
}

impl<'a> Control<'a> {
    pub(super) fn find(stack: &'a Stack, key: &str) -> Option<Self> {
        cursors(stack, key).into_iter().filter_map(Self::at).reduce(|stronger, _| stronger)
    }

    /// The key, if it is set to a value or a list.
    pub(super) fn at(cursor: Cursor<'a>) -> Option<Self> {
        (!matches!(cursor.take(true), Ok(None))).then_some(Self(cursor))
    }

    /// A key that exists, whatever it holds.
    #[cfg(feature = "config")]
    pub(super) fn of(cursor: Cursor<'a>) -> Self {
        Self(cursor)
    }

    /// Its items, with their placeholders resolved in `stack`.
    pub(super) fn items(&self, stack: &'a Stack) -> Result<Vec<String>, Problem> {
        let mut resolver = Resolver::new(stack, Rc::default());
        let Some(value) = resolver.read(&self.0, ValueShape::List)? else { return Ok(Vec::new()) };
        resolver.note_reader(|_| true);
        resolver.convert(&value, "Vec<String>", Vec::from_value)
    }

    pub(super) fn found(&self) -> Found<'a> {
        self.0.finds()[0].first_value()
    }

    /// Says that a problem comes from this key.
    pub(super) fn blame(&self, problem: Problem) -> Problem {
        let found = self.found();
        problem.about(None, found.location()).fact(format_args!(
            "`{}` is set by {}",
            self.0.key,
            found.source()
        ))
    }

    /// Completes "`the.key` …".
    pub(super) fn fault(&self, fault: &str) -> Problem {
        self.blame(Problem::new(ErrorKind::InvalidSource, format_args!("`{}` {fault}", self.0.key)))
    }
}
