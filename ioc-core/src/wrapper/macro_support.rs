//! How the derive learns what a field's type can do.
//!
//! Each method is called on `&&&Of<T>`, which takes the first impl that applies.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::fmt::Display;
use std::marker::PhantomData;
use std::str::FromStr;

use super::collection::{Collection, Items};
use super::reflect::{BeanProperties, TypeShape};
pub use super::reflect::{Convert, Field as Property, Fields as Properties};
use crate::env::{FromValue, Parsed};
use crate::support::TypeKey;

pub struct Of<T>(PhantomData<T>);

impl<T: 'static> Of<T> {
    pub const TYPE: Self = Self(PhantomData);

    pub fn shape(
        &self,
        convert: Option<Convert>,
        items: Option<Items>,
        fields: Option<Properties>,
    ) -> TypeShape {
        let store = |place: &mut dyn std::any::Any, value: Box<dyn std::any::Any>| {
            let pair = place.downcast_mut::<T>().zip(value.downcast().ok());
            let (place, value) = pair.expect("a shape converts to its own type");
            *place = *value;
        };
        TypeShape { ty: TypeKey::of::<T>(), store, convert, items, fields }
    }

    /// For `#[property(nested)]`.
    pub fn has_properties(&self)
    where
        T: BeanProperties,
    {
    }
}

pub trait Converts {
    fn converter(self) -> Option<Convert>;
}

impl<T: FromValue + 'static> Converts for &&&Of<T> {
    fn converter(self) -> Option<Convert> {
        Some(|text| Ok(Box::new(T::from_value(text)?)))
    }
}

impl<T: FromStr<Err: Display> + 'static> Converts for &&Of<T> {
    fn converter(self) -> Option<Convert> {
        Some(|text| Ok(Box::new(Parsed::<T>::from_value(text)?.0)))
    }
}

impl<T> Converts for &Of<T> {
    fn converter(self) -> Option<Convert> {
        None
    }
}

pub trait Collects {
    /// The type itself, if it is no collection.
    type Item;
    fn collection(self) -> (Option<Items>, Of<Self::Item>);
}

impl<C: Collection> Collects for &&Of<C> {
    type Item = C::Item;

    fn collection(self) -> (Option<Items>, Of<C::Item>) {
        (Some(Items::of::<C>()), Of::TYPE)
    }
}

impl<T: 'static> Collects for &Of<T> {
    type Item = T;

    fn collection(self) -> (Option<Items>, Of<T>) {
        (None, Of::TYPE)
    }
}

pub trait Nests {
    fn properties(self) -> Option<Properties>;
}

impl<T: BeanProperties> Nests for &&Of<T> {
    fn properties(self) -> Option<Properties> {
        Some(T::__describe)
    }
}

impl<T> Nests for &Of<T> {
    fn properties(self) -> Option<Properties> {
        None
    }
}

/// The shape of `$of`'s type, and an `Of` its items.
#[doc(hidden)]
#[macro_export]
macro_rules! __shape {
    ($of:expr) => {{
        use $crate::__private::{Collects as _, Converts as _, Nests as _};
        let (items, item) = (&&&$of).collection();
        ($of.shape((&&&$of).converter(), items, (&&&$of).properties()), item)
    }};
}
