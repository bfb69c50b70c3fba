//! Turns values into Rust types.

mod duration;
mod scalar;
mod size;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::fmt::Display;
use std::hash::{BuildHasher, Hash};
use std::ops::{Deref, DerefMut};
use std::str::FromStr;

pub use size::DataSize;

use super::value::Repr;
use super::{ConfigValue, ValueShape};
use crate::error::{BoxError, wording};

/// A type that `#[value]` and [`Environment::get`](crate::Environment::get) can convert to.
///
/// ```
/// use ioc_core::prelude::*;
///
/// struct Percent(u8);
///
/// impl FromValue for Percent {
///     fn from_value(value: &ConfigValue) -> Result<Self, BoxError> {
///         Ok(Percent(value.text()?.trim_end_matches('%').parse()?))
///     }
/// }
///
/// let context = ApplicationContext::builder().property("load", "80%").build()?;
/// assert_eq!(context.environment().get::<Percent>("load")?.unwrap().0, 80);
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[diagnostic::on_unimplemented(
    message = "a configuration value cannot be converted to `{Self}`",
    note = "implement `FromValue` for it, or wrap a `FromStr` type in `Parsed<_>`"
)]
pub trait FromValue: Sized {
    /// Where to look for the value. Only [`ValueShape::Map`] reads the named keys below a key.
    const SHAPE: ValueShape = ValueShape::Text;

    /// Converts the value. It runs once while planning, and again for each instance.
    ///
    /// # Errors
    ///
    /// The reason alone: the report adds the key, its source and the field.
    fn from_value(value: &ConfigValue) -> Result<Self, BoxError>;
}

/// Converts through [`FromStr`], for types with no [`FromValue`] of their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Parsed<T>(
    /// The parsed value.
    pub T,
);

impl<T> Deref for Parsed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Parsed<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T: FromStr<Err: Display>> FromValue for Parsed<T> {
    fn from_value(value: &ConfigValue) -> Result<Self, BoxError> {
        value.text()?.trim().parse().map(Self).map_err(|error: T::Err| error.to_string().into())
    }
}

impl<T: FromValue> FromValue for Option<T> {
    const SHAPE: ValueShape = T::SHAPE;

    fn from_value(value: &ConfigValue) -> Result<Self, BoxError> {
        if value.is_absent() {
            return Ok(None);
        }
        // Empty text is a value for a string or a list, and no value for a number.
        let is_blank = || matches!(&value.0, Repr::Text(text) if text.trim().is_empty());
        T::from_value(value)
            .map(Some)
            .or_else(|error| if is_blank() { Ok(None) } else { Err(error) })
    }
}

fn items<T: FromValue, C: FromIterator<T>>(value: &ConfigValue) -> Result<C, BoxError> {
    let convert = |(index, item)| part(format_args!("item {index}"), item);
    value.items()?.iter().enumerate().map(convert).collect()
}

fn part<T: FromValue>(label: impl Display, value: &ConfigValue) -> Result<T, BoxError> {
    T::from_value(value).map_err(|cause| match &value.0 {
        Repr::Text(text) => format!("{label} is `{}`: {cause}", wording::excerpt(text)).into(),
        _ => format!("{label}: {cause}").into(),
    })
}

/// Where the values are not maps themselves, deeper levels become dotted names.
fn entries<K: FromValue, V: FromValue>(
    value: &ConfigValue,
    prefix: &str,
    into: &mut impl Extend<(K, V)>,
) -> Result<(), BoxError> {
    for (name, value) in value.entries()?.iter() {
        let name = format!("{prefix}{name}");
        if V::SHAPE != ValueShape::Map && matches!(value.0, Repr::Map(_)) {
            entries(value, &format!("{name}."), into)?;
        } else {
            let value = part(format_args!("`{name}`"), value)?;
            into.extend([(part("a key", &name.into())?, value)]);
        }
    }
    Ok(())
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty;)+) => {$(
        impl<$($generics)*> FromValue for $list {
            const SHAPE: ValueShape = ValueShape::List;

            fn from_value(value: &ConfigValue) -> Result<Self, BoxError> {
                items::<T, _>(value)
            }
        }
    )+};
}

lists! {
    [T: FromValue] Vec<T>;
    [T: FromValue] VecDeque<T>;
    [T: FromValue + Ord] BTreeSet<T>;
    [T: FromValue + Eq + Hash, S: BuildHasher + Default] HashSet<T, S>;
}

macro_rules! maps {
    ($([$($generics:tt)*] $map:ty;)+) => {$(
        impl<$($generics)*> FromValue for $map {
            const SHAPE: ValueShape = ValueShape::Map;

            fn from_value(value: &ConfigValue) -> Result<Self, BoxError> {
                let mut map = Self::default();
                entries::<K, V>(value, "", &mut map).map(|()| map)
            }
        }
    )+};
}

maps! {
    [K: FromValue + Ord, V: FromValue] BTreeMap<K, V>;
    [K: FromValue + Eq + Hash, V: FromValue, S: BuildHasher + Default] HashMap<K, V, S>;
}
