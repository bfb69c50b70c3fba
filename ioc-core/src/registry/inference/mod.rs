//! Decisions that a macro cannot make from tokens, left to the type system.
//!
//! They all rest on one rule: an inherent associated constant shadows a trait's. `Probe<T>` has an
//! inherent constant where `T` has some property, and [`Otherwise`] supplies it everywhere else.
//! The answer then selects an impl through a const parameter, so aliases work like the real names.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

mod called;
mod destroy;
mod hook;
mod output;
mod point;

use std::marker::PhantomData;

pub(crate) use called::CalledImpl;
pub use destroy::*;
pub use hook::*;
pub use output::*;
pub use point::*;

use super::item::Part;
use super::point::Need;

pub struct Probe<T: ?Sized>(PhantomData<T>);

/// Completes "its `Path` …", if it does not fit captures of those names.
pub type Misfit = fn(&[&str]) -> Option<String>;

pub trait Otherwise {
    const __IOC_IS_FALLIBLE: bool = false;
    const __IOC_IS_POINTER: bool = false;
    const __IOC_IS_SHAREABLE: bool = false;
    const __IOC_IS_INJECTABLE: bool = false;
    const __IOC_IS_VALUE: bool = false;
    const __IOC_IS_PARSED_INSIDE: bool = false;
    /// Whether an extractor is known to have no use for a request scope.
    const __IOC_IS_PLAIN: bool = false;
    /// How to make a proxy, if it is an `#[interceptable]` trait.
    const __IOC_PROXYING: Option<&'static (dyn std::any::Any + Sync)> = None;
    /// What a bean of this type needs linked.
    const __IOC_PART: Option<Part> = None;
    /// Each is a `CalledImpl`, if the type implements that trait.
    const __IOC_AS_BEAN_PROCESSOR: Option<Part> = None;
    const __IOC_AS_FACTORY_PROCESSOR: Option<Part> = None;
    const __IOC_AS_REGISTRY_PROCESSOR: Option<Part> = None;
    const __IOC_AS_INTERCEPTOR: Option<Part> = None;
    const __IOC_AS_CUSTOMIZER: Option<Part> = None;
    const __IOC_EXTRACTS: Need = Need::Handle;
    const __IOC_MISFIT: Option<Misfit> = None;
    /// Shadowed on the user's type itself, by the impl that has the constructor. The name is what
    /// rustc shows when two impls have one.
    const __IOC_ONE_AUTOWIRED_CONSTRUCTOR_PER_TYPE: bool = false;
}

impl<T: ?Sized> Otherwise for T {}

impl<T: ?Sized + Send + Sync> Probe<T> {
    pub const __IOC_IS_SHAREABLE: bool = true;
}

/// `<When<FLAG> as Choose<A, B>>::Chosen` is `A` if the flag is set, and `B` if not.
pub struct When<const FLAG: bool>;

pub trait Choose<A: ?Sized, B: ?Sized> {
    type Chosen: ?Sized;
}

impl<A: ?Sized, B: ?Sized> Choose<A, B> for When<true> {
    type Chosen = A;
}

impl<A: ?Sized, B: ?Sized> Choose<A, B> for When<false> {
    type Chosen = B;
}
