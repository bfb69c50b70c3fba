//! The user's functions, behind signatures that the container can call.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use super::{Instance, Point, Supply};
use crate::error::{BoxError, Location};
use crate::support::TypeKey;
use crate::support::future::BoxFuture;

/// The outcome of calling a function that may be `async`.
pub type Call<'a, T> = Result<Step<'a, T>, BoxError>;

pub enum Step<'a, T, E = BoxError> {
    Done(T),
    Await(BoxFuture<'a, Result<T, E>>),
}

impl<T, E> Step<'_, T, E> {
    pub(crate) async fn finish(self) -> Result<T, E> {
        match self {
            Self::Done(value) => Ok(value),
            Self::Await(future) => future.await,
        }
    }
}

/// A function that makes a bean. A `&self` receiver is its first point.
pub struct Factory {
    /// Empty for a struct that is built from its fields.
    pub name: &'static str,
    pub location: Location<'static>,
    pub product: TypeKey,
    pub points: &'static [Point],
    pub is_async: bool,
    pub call: fn(&mut dyn Supply) -> Call<'static, Instance>,
}

/// A setter or a hook.
pub struct Method {
    pub name: &'static str,
    pub location: Location<'static>,
    pub points: &'static [Point],
    /// Whether it is known to take `&mut self`.
    pub is_exclusive: bool,
    /// A function, because for `destroy = close` only type inference can tell.
    pub is_async: fn() -> bool,
    pub call: for<'a> fn(Receiver<'a>, &mut dyn Supply) -> Call<'a, ()>,
    /// For the bean's type. It stands here, since only a type with hooks has a use for it.
    pub reserve_address: fn(&Instance) -> Box<dyn Send>,
}

/// An `#[event_listener]`.
pub struct Listener {
    pub name: &'static str,
    pub location: Location<'static>,
    /// See [`listeners_of`].
    pub event: TypeKey,
    pub order: Option<i32>,
    pub is_async: bool,
    pub call: for<'a> fn(Receiver<'a>, &'a (dyn Any + Send + Sync)) -> Call<'a, ()>,
}

/// The key under which the listeners of `E` are indexed, apart from beans of type `E`.
pub const fn listeners_of<E: 'static>() -> TypeKey {
    struct ListenerOf<E>(PhantomData<E>);
    TypeKey::of::<ListenerOf<E>>()
}

/// The bean that a method is called on.
pub enum Receiver<'a> {
    /// Still under construction.
    New(&'a mut Instance),
    Published(&'a Instance),
}

impl<'a> Receiver<'a> {
    pub fn shared<T: ?Sized + 'static>(self) -> &'a Arc<T> {
        match self {
            Self::New(instance) => instance.arc(),
            Self::Published(instance) => instance.arc(),
        }
    }

    pub fn exclusive<T: ?Sized + 'static>(self) -> Result<&'a mut T, BoxError> {
        let unique = if let Self::New(instance) = self { instance.get_mut() } else { None };
        unique.ok_or_else(|| "it takes `&mut self`, but the bean's `Arc` is already shared".into())
    }
}
