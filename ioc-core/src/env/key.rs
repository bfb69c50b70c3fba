use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use foldhash::fast::FixedState;

use super::spelling;
use crate::error::wording;
use crate::support::{Text, looks_secret};

/// The path by which a value is asked for, such as `db.replicas[0].url`.
///
/// It shares the path above it, so that a step down costs the same however long that is.
#[derive(Clone, Default)]
pub(super) struct Key(Option<Rc<Step>>);

struct Step {
    parent: Key,
    name: Text,
    hash: u64,
    is_secret: bool,
}

impl Key {
    pub(super) fn child(&self, name: impl Into<Text>) -> Self {
        let name = name.into();
        Self(Some(Rc::new(Step {
            parent: self.clone(),
            hash: FixedState::default().hash_one((self, &name)),
            is_secret: self.is_secret() || looks_secret(&name),
            name,
        })))
    }

    pub(super) fn is_secret(&self) -> bool {
        self.0.as_ref().is_some_and(|step| step.is_secret)
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => Rc::ptr_eq(a, b) || (a.name == b.name && a.parent == b.parent),
            (a, b) => a.is_none() && b.is_none(),
        }
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_ref().map(|step| step.hash).hash(state);
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(Step { parent, name, .. }) = self.0.as_deref() else { return Ok(()) };
        let name = wording::excerpt(name);
        match parent.0 {
            None => f.write_str(&name),
            Some(_) if spelling::index(&name).is_some() => write!(f, "{parent}[{name}]"),
            Some(_) => write!(f, "{parent}.{name}"),
        }
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
