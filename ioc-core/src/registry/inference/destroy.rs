//! What to call a destroy method on: the bean, or a clone of it if the method takes `self`.
//!
//! Generated code declares a rival method of the same name, which a call reaches only where it
//! misses the real one. A method that takes `self` is missed on a reference, and hit on a value.

use std::marker::PhantomData;

use super::Returned;

pub struct Hit;
pub struct Missed;

pub trait Reach {
    type Outcome;
    fn reach(self) -> Self::Outcome;
}

impl Reach for &&Returned<Missed> {
    type Outcome = Missed;

    fn reach(self) -> Missed {
        Missed
    }
}

impl<R> Reach for &Returned<R> {
    type Outcome = Hit;

    fn reach(self) -> Hit {
        Hit
    }
}

pub struct Receivers<Borrowed, Owned>(PhantomData<(Borrowed, Owned)>);

impl<Borrowed, Owned> Receivers<Borrowed, Owned> {
    pub fn of(_: impl FnOnce() -> Borrowed, _: impl FnOnce() -> Owned) -> Self {
        Self(PhantomData)
    }
}

pub trait Offer {
    type Way;
    fn offer(self) -> Self::Way;
}

impl Offer for &&Receivers<Missed, Hit> {
    type Way = ByClone;

    fn offer(self) -> ByClone {
        ByClone
    }
}

impl<Borrowed, Owned> Offer for &Receivers<Borrowed, Owned> {
    type Way = ByReference;

    fn offer(self) -> ByReference {
        ByReference
    }
}

pub struct ByReference;

impl ByReference {
    pub fn of<T: ?Sized>(self, bean: &T) -> &T {
        bean
    }
}

#[diagnostic::on_unimplemented(
    message = "this destroy method takes `self`, but others may still hold the `{Self}`",
    note = "name a method that takes `&self`, or make the type `Clone`, so that a clone can be given"
)]
pub trait Spare: Sized {
    fn spare(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Clone> Spare for T {
    fn spare(&self) -> Self {
        self.clone()
    }
}

pub struct ByClone;

impl ByClone {
    pub fn of<T: Spare>(self, bean: &T) -> T {
        bean.spare()
    }
}
