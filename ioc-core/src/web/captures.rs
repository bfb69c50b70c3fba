//! Whether the `T` of a `Path<T>` can be read from the captures of a path.
//!
//! `T` is deserialized from stand-ins, and only a complaint that no request could avoid is kept.

use std::fmt::{self, Display};
use std::panic::catch_unwind;

use serde::de::value::MapDeserializer;
use serde::de::{self, DeserializeOwned, Deserializer, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;

pub(super) fn misfit<T: DeserializeOwned>(names: &[&str]) -> Option<String> {
    // A type that panics on a stand-in may still take what real requests send.
    catch_unwind(|| T::deserialize(Captures(names)).err()?.0).unwrap_or_default()
}

/// `None` if it may be about a stand-in.
#[derive(Debug)]
struct Complaint(Option<String>);

impl de::Error for Complaint {
    fn custom<T: Display>(_: T) -> Self {
        Self(None)
    }

    fn missing_field(field: &'static str) -> Self {
        Self(Some(format!("needs a capture `{{{field}}}`")))
    }

    fn unknown_field(field: &str, _: &'static [&'static str]) -> Self {
        Self(Some(format!("refuses the capture `{{{field}}}`")))
    }
}

impl Display for Complaint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.as_deref().unwrap_or("does not take a stand-in"))
    }
}

impl std::error::Error for Complaint {}

struct Captures<'a>(&'a [&'a str]);

impl Captures<'_> {
    fn count<T>(&self, wanted: usize) -> Result<T, Complaint> {
        let (plural, has) = (if wanted == 1 { "" } else { "s" }, self.0.len());
        Err(Complaint(
            (wanted != has).then(|| format!("takes {wanted} capture{plural}, and not {has}")),
        ))
    }
}

impl<'de> Deserializer<'de> for Captures<'_> {
    type Error = Complaint;

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        option enum identifier ignored_any
    }

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Complaint> {
        self.count(1)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, _: V) -> Result<V::Value, Complaint> {
        self.count(len)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        len: usize,
        _: V,
    ) -> Result<V::Value, Complaint> {
        self.count(len)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Complaint> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Complaint> {
        self.deserialize_map(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Complaint> {
        visitor.visit_map(MapDeserializer::new(self.0.iter().map(|&name| (name, StandIn))))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Complaint> {
        Err(Complaint(None))
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Complaint> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Complaint> {
        visitor.visit_unit()
    }
}

/// One capture: a number for what asks for one, and else text.
struct StandIn;

macro_rules! numbers {
    ($($method:ident)+) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Complaint> {
            visitor.visit_u8(1)
        }
    )+};
}

impl<'de> Deserializer<'de> for StandIn {
    type Error = Complaint;

    forward_to_deserialize_any! {
        bool char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct enum
        identifier ignored_any
    }

    numbers! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128 deserialize_f32
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128 deserialize_f64
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Complaint> {
        visitor.visit_str("1")
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Complaint> {
        visitor.visit_none()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Complaint> {
        visitor.visit_newtype_struct(self)
    }
}

impl IntoDeserializer<'_, Complaint> for StandIn {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
