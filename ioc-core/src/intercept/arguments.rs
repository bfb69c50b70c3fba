//! The arguments of an intercepted call: how each is lent to an interceptor, and cloned for an attempt.
//!
//! Generated code picks both by calling a method on `&&..&probe`, which takes the first impl that
//! applies. Only what borrows nothing can be an `Any`, and trait selection ignores lifetimes. So
//! the probe holds the type as `fn(T)`: with a borrow in `T` that is a higher-ranked type, which an
//! impl for `fn(A)` does not cover.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::any::Any;
use std::borrow::Borrow;
use std::ffi::{OsStr, OsString};
use std::marker::PhantomData;
use std::ops::Deref;
use std::path::{Path, PathBuf};

/// A type as which [`Invocation::argument`](crate::Invocation::argument) can lend an argument: any sized
/// one, `str`, a slice, `Path` or `OsStr`. It is sealed.
pub trait Argument: Sealed {}

impl<T: Sealed + ?Sized> Argument for T {}

pub trait Sealed: 'static {
    fn find(lent: Lent<'_>) -> Option<&Self>;
}

#[derive(Clone, Copy)]
pub enum Lent<'a> {
    Any(&'a dyn Any),
    Text(&'a str),
}

/// What an argument can show of itself.
pub enum Loan<'a> {
    Lent(Lent<'a>),
    /// What is unsized cannot be an `Any`, so its owned form stands for it.
    Copy(Box<dyn Any + Send + Sync>),
    Nothing,
}

impl<'a> Lent<'a> {
    /// A `T` that is held as an `Owner`, or as a `&'static T`.
    fn held<T: ?Sized + 'static, Owner: Any + Borrow<T>>(self) -> Option<&'a T> {
        let Self::Any(any) = self else { return None };
        any.downcast_ref::<Owner>()
            .map(Borrow::borrow)
            .or_else(|| any.downcast_ref::<&'static T>().copied())
    }
}

impl<T: Any> Sealed for T {
    fn find(lent: Lent<'_>) -> Option<&T> {
        lent.held::<T, T>()
    }
}

impl Sealed for str {
    fn find(lent: Lent<'_>) -> Option<&str> {
        if let Lent::Text(text) = lent { Some(text) } else { lent.held::<str, String>() }
    }
}

impl<T: Any> Sealed for [T] {
    fn find(lent: Lent<'_>) -> Option<&[T]> {
        lent.held::<[T], Vec<T>>()
    }
}

impl Sealed for Path {
    fn find(lent: Lent<'_>) -> Option<&Path> {
        lent.held::<Path, PathBuf>()
    }
}

impl Sealed for OsStr {
    fn find(lent: Lent<'_>) -> Option<&OsStr> {
        lent.held::<OsStr, OsString>()
    }
}

/// One argument, until the method takes it. `L` is how it is lent, and `R` how it is repeated.
pub struct Held<A, L, R = Once>(Option<A>, PhantomData<fn(L, R)>);

impl<A, L, R> Held<A, L, R> {
    fn new(value: Option<A>) -> Self {
        Self(value, PhantomData)
    }
}

pub trait Lending<A> {
    fn lend(value: &A) -> Loan<'_>;
}

pub trait Repeating<A> {
    const CLONE: Option<fn(&A) -> A> = None;
    /// Whether it is `Copy`, and so stays to be read after the method has had it.
    const STAYS: bool = false;
}

/// A list of them, nested as `(first, (second, ()))`.
pub trait Arguments {
    type Values;

    fn lend(&self, index: usize) -> Loan<'_>;
    /// The index of the first that cannot be cloned.
    fn uncloneable(&self) -> Option<usize>;
    /// `None` if they were given away before.
    fn take(&mut self, keeps: bool) -> Option<Self::Values>;
}

impl Arguments for () {
    type Values = ();

    fn lend(&self, _: usize) -> Loan<'_> {
        Loan::Nothing
    }

    fn uncloneable(&self) -> Option<usize> {
        None
    }

    fn take(&mut self, _: bool) -> Option<()> {
        Some(())
    }
}

impl<A, L: Lending<A>, R: Repeating<A>, Rest: Arguments> Arguments for (Held<A, L, R>, Rest) {
    type Values = (A, Rest::Values);

    fn lend(&self, index: usize) -> Loan<'_> {
        match index.checked_sub(1) {
            Some(index) => self.1.lend(index),
            None => self.0.0.as_ref().map_or(Loan::Nothing, L::lend),
        }
    }

    fn uncloneable(&self) -> Option<usize> {
        if R::CLONE.is_none() { Some(0) } else { self.1.uncloneable().map(|index| index + 1) }
    }

    fn take(&mut self, keeps: bool) -> Option<Self::Values> {
        let (Held(value, _), rest) = self;
        let first = match R::CLONE.filter(|_| keeps || R::STAYS) {
            Some(clone) => value.as_ref().map(clone),
            None => value.take(),
        };
        Some((first?, rest.take(keeps)?))
    }
}

/// A probe for a type.
pub struct Of<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized> Of<T> {
    pub const TYPE: Self = Self(PhantomData);

    pub fn value(_: &T) -> Self {
        Self::TYPE
    }
}

/// `fn(T)`, where `T` borrows nothing.
pub trait TakesOwned {
    type Value: Any;
}

impl<T: Any> TakesOwned for fn(T) {
    type Value = T;
}

/// `fn(&T)`, where `T` borrows nothing.
pub trait TakesReference {
    type Referent: ?Sized + 'static;
}

impl<T: ?Sized + 'static> TakesReference for fn(&T) {
    type Referent = T;
}

impl<T: ?Sized + 'static> TakesReference for fn(&mut T) {
    type Referent = T;
}

/// Each row is a way to lend, the probe that picks it, and what it does.
macro_rules! lendings {
    ($($way:ident, $picker:ident for [$($bound:tt)*] $probe:ty, [$($takes:tt)*] |$value:pat_param| $loan:expr;)+) => {$(
        pub struct $way<F>(PhantomData<F>);

        pub trait $picker<F> {
            fn __ioc_hold<A>(self, value: A) -> Held<A, $way<F>>;
        }

        impl<F: $($bound)*> $picker<F> for $probe {
            fn __ioc_hold<A>(self, value: A) -> Held<A, $way<F>> {
                Held::new(Some(value))
            }
        }

        impl<F: $($bound)*, A: $($takes)*> Lending<A> for $way<F> {
            fn lend($value: &A) -> Loan<'_> {
                $loan
            }
        }
    )+};
}

lendings! {
    Whole, LendWhole for [TakesOwned] &&&&&Of<F>, [Any] |value| Loan::Lent(Lent::Any(value));
    Text, LendText for [TakesReference<Referent = str>] &&&&Of<F>, [Deref<Target = str>] |value| Loan::Lent(Lent::Text(value));
    Referent, LendReferent for [TakesReference<Referent: Sized>] &&&Of<F>, [Deref<Target = F::Referent>] |value| Loan::Lent(Lent::Any(&**value));
    Copied, LendCopy for [TakesReference<Referent: ToOwned<Owned: Send + Sync>>] &&Of<F>, [Deref<Target = F::Referent>] |value| Loan::Copy(Box::new((**value).to_owned()));
    Opaque, LendNothing for [] &Of<F>, [] |_| Loan::Nothing;
}

/// The same for repeating.
macro_rules! repeatings {
    ($($way:ident, $picker:ident for [$($bound:tt)*] $probe:ty, { $($constants:item)* })+) => {$(
        pub struct $way;

        pub trait $picker<A, L> {
            fn __ioc_repeatable(self, held: Held<A, L>) -> Held<A, L, $way>;
        }

        impl<A: $($bound)*, L> $picker<A, L> for $probe {
            fn __ioc_repeatable(self, held: Held<A, L>) -> Held<A, L, $way> {
                Held::new(held.0)
            }
        }

        impl<A: $($bound)*> Repeating<A> for $way {
            $($constants)*
        }
    )+};
}

repeatings! {
    ByCopy, RepeatCopy for [Copy] &&&Of<Held<A, L>>, {
        const CLONE: Option<fn(&A) -> A> = Some(A::clone);
        const STAYS: bool = true;
    }
    ByClone, RepeatClone for [Clone] &&Of<Held<A, L>>, {
        const CLONE: Option<fn(&A) -> A> = Some(A::clone);
    }
    Once, RepeatNever for [] &Of<Held<A, L>>, {}
}
