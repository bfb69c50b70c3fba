//! How a field or a parameter is filled, by its type and its marks.

use std::fmt::Display;
use std::str::FromStr;
use std::sync::Arc;

use super::Probe;
use crate::env::{ConfigValue, FromValue, Parsed};
use crate::error::BoxError;
use crate::registry::{Dependency, Need, Point, PointKind, Source, Supply};
use crate::support::TypeKey;

/// An autowired point.
pub const fn point(name: &'static str, line: u32, kind: PointKind, need: Need) -> Point {
    Point { name, line, kind, need, source: Source::Autowired, qualifiers: &[] }
}

/// A field with no marks. Where a constructor replaces field injection, any type will do.
#[diagnostic::on_unimplemented(
    message = "a field of type `{Self}` cannot be injected",
    label = "not a form of bean",
    note = "for the bean's own state write `#[init]`, for a setting `#[value(\"${{key}}\")]`, or give the type an `#[autowired]` constructor",
    note = "another bean is held as `Arc<T>` or `Arc<dyn Trait>`, a handle such as a pool with `#[autowired(clone)]`, and the context as `ContextRef`"
)]
pub trait Field<const REPLACED: bool>: Sized {
    const NEED: Need;
    fn take(supply: &mut dyn Supply) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Dependency> Field<false> for T {
    const NEED: Need = <T as Dependency>::NEED;

    #[inline]
    fn take(supply: &mut dyn Supply) -> Self {
        Dependency::take(supply)
    }
}

#[diagnostic::do_not_recommend]
impl<T> Field<true> for T {
    const NEED: Need = Need::Handle;

    fn take(_: &mut dyn Supply) -> Self {
        unreachable!("the registry prefers the constructor")
    }
}

/// `#[autowired(clone)]`
#[diagnostic::on_unimplemented(
    message = "`#[autowired(clone)]` needs `{Self}` to be `Clone`",
    note = "implement `Clone`, or take `Arc<{Self}>`"
)]
pub trait Cloned: Sized {
    const NEED: Need;
    fn take(supply: &mut dyn Supply) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Clone + 'static> Cloned for T {
    const NEED: Need = <Arc<T> as Dependency>::NEED;

    fn take(supply: &mut dyn Supply) -> Self {
        Arc::unwrap_or_clone(Dependency::take(supply))
    }
}

impl<T: Dependency> Probe<T> {
    pub const __IOC_IS_INJECTABLE: bool = true;
}

impl<T: FromValue> Probe<T> {
    pub const __IOC_IS_VALUE: bool = true;
}

impl<T: FromStr> Probe<Option<T>> {
    pub const __IOC_IS_PARSED_INSIDE: bool = true;
}

impl<T: FromStr> Probe<Vec<T>> {
    pub const __IOC_IS_PARSED_INSIDE: bool = true;
}

const BEANS: u8 = 0;
const VALUE: u8 = 1;
const PARSED_INSIDE: u8 = 2;
const PARSED: u8 = 3;

/// Picks the impl of [`Valued`] for a type.
pub const fn value_mode(is_injectable: bool, is_value: bool, is_parsed_inside: bool) -> u8 {
    match (is_injectable, is_value, is_parsed_inside) {
        (true, ..) => BEANS,
        (_, true, _) => VALUE,
        (.., true) => PARSED_INSIDE,
        _ => PARSED,
    }
}

/// A point marked `#[value]`.
#[diagnostic::on_unimplemented(
    message = "`#[value]` cannot convert text to `{Self}`",
    note = "implement `FromValue` or `FromStr` for it; for a bean, write `#[value]` with no text, or no mark at all"
)]
pub trait Valued<const MODE: u8>: Sized {
    const NEED: Need;
    fn take(supply: &mut dyn Supply) -> Result<Self, BoxError>;
}

#[diagnostic::do_not_recommend]
impl<T: Dependency> Valued<BEANS> for T {
    const NEED: Need = <T as Dependency>::NEED;

    fn take(supply: &mut dyn Supply) -> Result<Self, BoxError> {
        Ok(Dependency::take(supply))
    }
}

fn check<T: FromValue>(value: &ConfigValue) -> Result<(), BoxError> {
    T::from_value(value).map(drop)
}

pub(crate) const fn value_need<Shown: 'static, Read: FromValue>() -> Need {
    Need::Value(TypeKey::of::<Shown>(), Read::SHAPE, check::<Read>)
}

#[diagnostic::do_not_recommend]
impl<T: FromValue + 'static> Valued<VALUE> for T {
    const NEED: Need = value_need::<T, T>();

    fn take(supply: &mut dyn Supply) -> Result<Self, BoxError> {
        T::from_value(supply.value())
    }
}

#[diagnostic::do_not_recommend]
impl<T: FromStr<Err: Display> + 'static> Valued<PARSED> for T {
    const NEED: Need = value_need::<T, Parsed<T>>();

    fn take(supply: &mut dyn Supply) -> Result<Self, BoxError> {
        Ok(Parsed::from_value(supply.value())?.0)
    }
}

#[diagnostic::do_not_recommend]
impl<T: FromStr<Err: Display> + 'static> Valued<PARSED_INSIDE> for Option<T> {
    const NEED: Need = value_need::<Self, Option<Parsed<T>>>();

    fn take(supply: &mut dyn Supply) -> Result<Self, BoxError> {
        Ok(Option::from_value(supply.value())?.map(|Parsed(value)| value))
    }
}

#[diagnostic::do_not_recommend]
impl<T: FromStr<Err: Display> + 'static> Valued<PARSED_INSIDE> for Vec<T> {
    const NEED: Need = value_need::<Self, Vec<Parsed<T>>>();

    fn take(supply: &mut dyn Supply) -> Result<Self, BoxError> {
        Ok(Vec::from_value(supply.value())?.into_iter().map(|Parsed(value)| value).collect())
    }
}

/// Makes a `#[configuration_properties]` struct.
#[cfg(feature = "config")]
pub fn bound<T: serde::de::DeserializeOwned>(
    environment: &crate::env::Environment,
    prefix: &str,
) -> crate::error::Result<T> {
    environment.bind(prefix)
}

/// Tries to make one, while planning.
#[cfg(feature = "config")]
pub fn check_binding<T: serde::de::DeserializeOwned>(
    environment: &crate::env::Environment,
    prefix: &str,
) -> (crate::error::Result<()>, crate::env::Bound) {
    environment.check_binding::<T>(prefix)
}
