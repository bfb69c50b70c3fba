//! What a constructor or a `#[bean]` function returns.

use std::any::Any;
use std::sync::Arc;

use super::Probe;
use crate::error::BoxError;
use crate::registry::{Bean, Call, Instance, Step, Supply};

impl<T, E> Probe<Result<T, E>> {
    pub const __IOC_IS_FALLIBLE: bool = true;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be reported as an error",
    note = "return an error that converts into `BoxError`: a `Send + Sync` type that implements `std::error::Error`, or a `String`"
)]
pub trait Failure {
    fn boxed(self) -> BoxError;
}

#[diagnostic::do_not_recommend]
impl<E: Into<BoxError>> Failure for E {
    fn boxed(self) -> BoxError {
        self.into()
    }
}

/// Takes a return type apart. It has no bounds, so that naming `Bean` never fails.
pub trait Output<const FALLIBLE: bool, const POINTER: bool> {
    type Bean: ?Sized;
    type Error;
    fn split(self) -> Result<Arc<Self::Bean>, Self::Error>;
}

impl<T> Output<false, false> for T {
    type Bean = T;
    type Error = BoxError;

    fn split(self) -> Result<Arc<T>, BoxError> {
        Ok(Arc::new(self))
    }
}

impl<T, E> Output<true, false> for Result<T, E> {
    type Bean = T;
    type Error = E;

    fn split(self) -> Result<Arc<T>, E> {
        self.map(Arc::new)
    }
}

macro_rules! pointers {
    ($($pointer:ident),+) => {$(
        impl<T: ?Sized> Probe<$pointer<T>> {
            pub const __IOC_IS_POINTER: bool = true;
        }

        impl<T: ?Sized, E> Probe<Result<$pointer<T>, E>> {
            pub const __IOC_IS_POINTER: bool = true;
        }

        impl<T: ?Sized> Output<false, true> for $pointer<T> {
            type Bean = T;
            type Error = BoxError;

            fn split(self) -> Result<Arc<T>, BoxError> {
                Ok(self.into())
            }
        }

        impl<T: ?Sized, E> Output<true, true> for Result<$pointer<T>, E> {
            type Bean = T;
            type Error = E;

            fn split(self) -> Result<Arc<T>, E> {
                self.map(Into::into)
            }
        }
    )+};
}

pointers!(Arc, Box);

/// Erases what [`Output::split`] gave.
pub fn erase<T: ?Sized + Bean, E: Failure>(made: Result<Arc<T>, E>) -> Result<Instance, BoxError> {
    made.map(Instance::new).map_err(E::boxed)
}

/// The outcome of building a struct from its fields.
#[inline]
pub fn built<T: Bean>(bean: T) -> Call<'static, Instance> {
    Ok(Step::Done(Instance::new(Arc::new(bean))))
}

/// Like [`built`], for a bean that may be a prototype.
#[inline]
pub fn hand_over<T: ?Sized + Bean>(
    bean: Arc<T>,
    supply: &mut dyn Supply,
) -> Call<'static, Instance> {
    Ok(Step::Done(match supply.destination().and_then(<dyn Any>::downcast_mut) {
        Some(destination) => {
            *destination = Some(bean);
            Instance::delivered()
        }
        None => Instance::new(bean),
    }))
}

/// The same, for what [`Output::split`] gave.
pub fn returned<T: ?Sized + Bean, E: Failure>(
    made: Result<Arc<T>, E>,
    supply: &mut dyn Supply,
) -> Call<'static, Instance> {
    hand_over(made.map_err(E::boxed)?, supply)
}

pub fn done<'a, T>(outcome: Result<T, BoxError>) -> Call<'a, T> {
    outcome.map(Step::Done)
}

pub fn later<'a, T>(future: impl Future<Output = Result<T, BoxError>> + Send + 'a) -> Call<'a, T> {
    Ok(Step::Await(Box::pin(future)))
}

#[diagnostic::on_unimplemented(
    message = "the constructor of `{Owner}` returns `{Self}`",
    note = "return `Self`, `Arc<Self>` or a `Result` of either; a function that makes another type is a `#[bean]`"
)]
pub trait Constructs<Owner: ?Sized> {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized> Constructs<T> for T {}

pub const fn assert_constructs<Made: ?Sized + Constructs<Owner>, Owner: ?Sized>() {}
