//! The return value of an intercepted call, and what its type lets an interceptor do with it.
//!
//! The impls are picked as in [`arguments`](super::arguments).

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::any::{Any, type_name};
use std::pin::Pin;

use super::arguments::{Of, TakesOwned};
use crate::error::Error;

/// The place for the return value.
pub struct Returns<R> {
    pub(super) value: Option<R>,
    lend: fn(&R) -> Option<&dyn Any>,
    /// Takes the value out of an `Option` of the right type.
    adopt: fn(&mut dyn Any) -> Option<R>,
    is_err: fn(&R) -> bool,
    convert: fn(Error) -> R,
}

/// The same, with its type erased.
pub trait Outcome {
    fn is_err(&self) -> bool;
    fn lend(&self) -> Option<&dyn Any>;
    /// False if it is of another type.
    fn set(&mut self, value: &mut dyn Any) -> bool;
    fn clear(&mut self);
    fn type_name(&self) -> &'static str;
}

impl<R> Returns<R> {
    fn new(lend: fn(&R) -> Option<&dyn Any>, adopt: fn(&mut dyn Any) -> Option<R>) -> Self {
        Self { value: None, lend, adopt, is_err: |_| false, convert: |error| panic!("{error}") }
    }

    /// What the caller gets. The interceptors have left a value, unless they failed.
    #[inline]
    pub(super) fn finish(&mut self, verdict: Result<(), Error>) -> R {
        match (verdict, self.value.take()) {
            (Ok(()), value) => value.expect("leaving no result is a failure"),
            (Err(error), _) => (self.convert)(error),
        }
    }
}

impl<R> Outcome for Returns<R> {
    fn is_err(&self) -> bool {
        self.value.as_ref().is_some_and(self.is_err)
    }

    fn lend(&self) -> Option<&dyn Any> {
        self.value.as_ref().and_then(self.lend)
    }

    fn set(&mut self, value: &mut dyn Any) -> bool {
        (self.adopt)(value).map(|value| self.value = Some(value)).is_some()
    }

    fn clear(&mut self) {
        self.value = None;
    }

    fn type_name(&self) -> &'static str {
        type_name::<R>()
    }
}

fn take<T: Any>(given: &mut dyn Any) -> Option<T> {
    given.downcast_mut::<Option<T>>()?.take()
}

pub trait Owning<R> {
    fn __ioc_place(self) -> Returns<R>;
}

impl<F: TakesOwned> Owning<F::Value> for &&&Of<F> {
    fn __ioc_place(self) -> Returns<F::Value> {
        Returns::new(|value| Some(value), take)
    }
}

/// `fn(&T)`, which unlike `fn(&mut T)` can be given a `&'static T`.
pub trait TakesShared {
    type Referent: ?Sized + 'static;
}

impl<T: ?Sized + 'static> TakesShared for fn(&T) {
    type Referent = T;
}

pub trait Referring<T: ?Sized> {
    fn __ioc_place<'a>(self) -> Returns<&'a T>;
}

impl<F: TakesShared> Referring<F::Referent> for &&Of<F> {
    fn __ioc_place<'a>(self) -> Returns<&'a F::Referent> {
        Returns::new(|_| None, |given| Some(take::<&'static F::Referent>(given)? as _))
    }
}

pub trait Borrowing {
    fn __ioc_place<R>(self) -> Returns<R>;
}

impl<F> Borrowing for &Of<F> {
    fn __ioc_place<R>(self) -> Returns<R> {
        Returns::new(|_| None, |_| None)
    }
}

#[diagnostic::on_unimplemented(
    message = "this method cannot be intercepted, since an alias hides that it returns a future",
    label = "interceptors would end before the future has begun",
    note = "write `Pin<Box<dyn Future<Output = ..> + Send + '_>>` out, or use `#[async_trait]`"
)]
pub trait SeenToBeAFuture {}

pub trait Disguised<R> {
    fn __ioc_failing(self, returns: Returns<R>) -> Returns<R>
    where
        R: SeenToBeAFuture;
}

impl<F: ?Sized + Future> Disguised<Pin<Box<F>>> for &&&&Of<Pin<Box<F>>> {
    fn __ioc_failing(self, returns: Returns<Pin<Box<F>>>) -> Returns<Pin<Box<F>>> {
        returns
    }
}

pub trait Convertible<R> {
    fn __ioc_failing(self, returns: Returns<R>) -> Returns<R>;
}

impl<T, E: From<Error>> Convertible<Result<T, E>> for &&&Of<Result<T, E>> {
    fn __ioc_failing(self, returns: Returns<Result<T, E>>) -> Returns<Result<T, E>> {
        Returns { is_err: Result::is_err, convert: |error| Err(error.into()), ..returns }
    }
}

pub trait Fallible<R> {
    fn __ioc_failing(self, returns: Returns<R>) -> Returns<R>;
}

impl<T, E> Fallible<Result<T, E>> for &&Of<Result<T, E>> {
    fn __ioc_failing(self, returns: Returns<Result<T, E>>) -> Returns<Result<T, E>> {
        Returns { is_err: Result::is_err, ..returns }
    }
}

pub trait Infallible<R> {
    fn __ioc_failing(self, returns: Returns<R>) -> Returns<R>;
}

impl<R> Infallible<R> for &Of<R> {
    fn __ioc_failing(self, returns: Returns<R>) -> Returns<R> {
        returns
    }
}
