//! Finds the impls of the traits that the container itself calls.
//!
//! Nothing injects these, so no `NoSuchBean` would tell of one whose annotation is forgotten.

use crate::registry::item::Part;
use crate::support::TypeKey;

/// Says that a type implements such a trait, whether or not it is offered as one.
pub(crate) struct CalledImpl {
    pub(crate) ty: TypeKey,
    pub(crate) object: TypeKey,
}

impl CalledImpl {
    pub(crate) const fn part<T: 'static, Object: ?Sized + 'static>() -> Option<Part> {
        Some(const { &Self { ty: TypeKey::of::<T>(), object: TypeKey::of::<Object>() } })
    }
}
