//! What hooks return, and calls to methods whose signature the macro cannot see.

use std::any::Any;
use std::marker::PhantomData;

use super::{Failure, done, later};
use crate::error::BoxError;
use crate::registry::{Call, Receiver};

/// The return type of a setter, a hook or a listener.
#[diagnostic::on_unimplemented(
    message = "a hook, setter, listener, task or health check cannot return `{Self}`",
    note = "return nothing, or `Result<(), E>` where `E` converts into `BoxError`"
)]
pub trait Outcome {
    fn outcome(self) -> Result<(), BoxError>;
}

#[diagnostic::do_not_recommend]
impl Outcome for () {
    fn outcome(self) -> Result<(), BoxError> {
        Ok(())
    }
}

#[diagnostic::do_not_recommend]
impl<E: Failure> Outcome for Result<(), E> {
    fn outcome(self) -> Result<(), BoxError> {
        self.map_err(E::boxed)
    }
}

pub fn event<E: Any>(event: &(dyn Any + Send + Sync)) -> &E {
    event.downcast_ref().expect("listeners are indexed by their event's type")
}

/// A value that is only ever named, in a closure that is never called.
pub fn imagined<T>() -> T {
    unreachable!("only the type of this expression is used")
}

/// The return type of a method named by `init`, `destroy` or `#[callable]`, which may be anything.
///
/// `(&&&&&returned).settler()` takes the first impl that applies. `Send` plays no part in the
/// choice, so a future that lacks it is a compile error rather than a value to drop.
pub struct Returned<R>(PhantomData<fn() -> R>);

impl<R> Returned<R> {
    pub fn of(_: &R) -> Self {
        Self(PhantomData)
    }

    pub fn by(_: impl FnOnce() -> R) -> Self {
        Self(PhantomData)
    }
}

pub trait Classify {
    type Settler;
    fn settler(self) -> Self::Settler;
}

macro_rules! settlers {
    ($($settler:ident, async = $is_async:literal, for[$($params:tt)*] $receiver:ty;)+) => {$(
        pub struct $settler;

        impl $settler {
            pub fn is_async(self) -> bool {
                $is_async
            }
        }

        impl<$($params)*> Classify for $receiver {
            type Settler = $settler;

            fn settler(self) -> $settler {
                $settler
            }
        }
    )+};
}

settlers! {
    AwaitResult, async = true, for[T, E, F: Future<Output = Result<T, E>>] &&&&&Returned<F>;
    AwaitValue, async = true, for[F: Future] &&&&Returned<F>;
    CheckResult, async = false, for[T, E: Failure] &&&Returned<Result<T, E>>;
    DebugResult, async = false, for[T, E] &&Returned<Result<T, E>>;
    DropValue, async = false, for[R] &Returned<R>;
}

impl AwaitResult {
    pub fn settle<'a, T, E: Failure>(
        self,
        future: impl Future<Output = Result<T, E>> + Send + 'a,
    ) -> Call<'a, ()> {
        later(async { future.await.map(drop).map_err(E::boxed) })
    }
}

impl AwaitValue {
    pub fn settle<'a>(self, future: impl Future + Send + 'a) -> Call<'a, ()> {
        later(async {
            future.await;
            Ok(())
        })
    }
}

impl CheckResult {
    pub fn settle<'a, T, E: Failure>(self, result: Result<T, E>) -> Call<'a, ()> {
        done(result.map(drop).map_err(E::boxed))
    }
}

impl DebugResult {
    pub fn settle<'a, T, E: std::fmt::Debug>(self, result: Result<T, E>) -> Call<'a, ()> {
        done(result.map(drop).map_err(|error| format!("{error:?}").into()))
    }
}

impl DropValue {
    pub fn settle<'a, R>(self, _: R) -> Call<'a, ()> {
        done(Ok(()))
    }
}

/// An init method as a value. `(&&Takes::of(T::start)).receiver(..)` lends it the reference it takes.
pub struct Takes<T: ?Sized, F>(PhantomData<F>, PhantomData<T>);

impl<T: ?Sized, F> Takes<T, F> {
    pub fn of(_: F) -> Self {
        Self(PhantomData, PhantomData)
    }
}

pub trait Lend<'a> {
    type Reference;
    fn receiver(self, bean: Receiver<'a>) -> Result<Self::Reference, BoxError>;
}

impl<'a, T: ?Sized + 'static, R, F: FnOnce(&'static T) -> R> Lend<'a> for &&Takes<T, F> {
    type Reference = &'a T;

    fn receiver(self, bean: Receiver<'a>) -> Result<&'a T, BoxError> {
        Ok(bean.shared::<T>())
    }
}

impl<'a, T: ?Sized + 'static, F> Lend<'a> for &Takes<T, F> {
    type Reference = &'a mut T;

    fn receiver(self, bean: Receiver<'a>) -> Result<&'a mut T, BoxError> {
        bean.exclusive()
    }
}
