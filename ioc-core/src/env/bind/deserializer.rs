//! Answers serde's questions about one key.

use std::time::Duration;

use serde::de::value::SeqDeserializer;
use serde::de::{Deserializer, IntoDeserializer, Visitor};

use super::Fault;
use super::access::{Entries, Items, Variant};
use super::node::Node;
use crate::env::ValueShape;
use crate::env::cursor::Content;
use crate::env::layer::Form;
use crate::support::same_relaxed;

type Result<T> = std::result::Result<T, Fault>;

macro_rules! scalars {
    ($($method:ident => $visit:ident,)+) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.$visit(self.scalar()?)
        }
    )+};
}

impl<'de> Deserializer<'de> for Node<'_, '_> {
    type Error = Fault;

    scalars! {
            deserialize_bool => visit_bool,
            deserialize_i8 => visit_i8,
            deserialize_i16 => visit_i16,
            deserialize_i32 => visit_i32,
            deserialize_i64 => visit_i64,
            deserialize_i128 => visit_i128,
            deserialize_u8 => visit_u8,
            deserialize_u16 => visit_u16,
            deserialize_u32 => visit_u32,
            deserialize_u64 => visit_u64,
            deserialize_u128 => visit_u128,
            deserialize_f32 => visit_f32,
            deserialize_f64 => visit_f64,
            deserialize_char => visit_char,
            deserialize_str => visit_string,
            deserialize_string => visit_string,
            deserialize_identifier => visit_string,
    deserialize_bytes => visit_string,
            deserialize_byte_buf => visit_string,
        }

    /// Used by `flatten` and by tagged and untagged enums, which do not say what they want.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.piece.is_none() && matches!(self.cursor.content(false)?, Some(Content::List(_))) {
            return self.deserialize_seq(visitor);
        }
        match self.form() {
            None | Some(Form::EmptyMap) => self.deserialize_map(visitor),
            Some(Form::EmptyList) => self.deserialize_seq(visitor),
            Some(Form::Null) => visitor.visit_unit(),
            Some(Form::Quoted) => self.deserialize_string(visitor),
            Some(Form::Loose) if self.offer_as_text() == Some(true) => {
                self.deserialize_string(visitor)
            }
            Some(Form::Loose) => {
                let text: String = self.scalar()?;
                match (text.parse(), text.parse(), text.parse(), text.parse::<f64>()) {
                    (Ok(flag), ..) => visitor.visit_bool(flag),
                    (_, Ok(number), ..) => visitor.visit_u64(number),
                    (_, _, Ok(number), _) => visitor.visit_i64(number),
                    (.., Ok(number)) if number.is_finite() => visitor.visit_f64(number),
                    _ => visitor.visit_string(text),
                }
            }
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let is_none = match self.form() {
            Some(Form::Null) => self.cursor.children().is_empty(),
            Some(Form::Loose) => self.scalar::<String>()?.trim().is_empty(),
            _ => false,
        };
        if is_none { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let items = match self.cursor.content(true)?.filter(|_| self.piece.is_none()) {
            Some(Content::List(items)) => {
                items.into_iter().map(|item| Self::new(self.binding, item)).collect()
            }
            _ => {
                let value = self.read(ValueShape::List)?.0.ok_or(Fault::NotAValue)?;
                let items = value.items().map_err(|reason| Fault::Message(reason.to_string()))?;
                items.iter().map(|item| self.piece(item.clone())).collect()
            }
        };
        Items::visit(items, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let canonical = self.cursor.key.canonical();
        let dotted = self.binding.dotted_maps.borrow().contains(&canonical);
        let mut entries = Vec::new();
        if self.expect_table().is_ok() {
            self.entries("", dotted, &mut entries);
        } else if let Some(text) = self.read(ValueShape::Text)?.0 {
            let pairs = text.entries().map_err(|reason| Fault::Message(reason.to_string()))?;
            entries.extend(
                pairs.iter().map(|(name, value)| (name.clone(), self.piece(value.clone()))),
            );
        }
        visitor.visit_map(Entries::of_map(self, entries, (!dotted).then_some(canonical)))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if (name, fields) == ("Duration", &["secs", "nanos"]) && self.form().is_some() {
            let duration: Duration = self.scalar()?;
            let parts = [duration.as_secs(), duration.subsec_nanos().into()];
            return visitor.visit_seq(SeqDeserializer::new(parts.into_iter()));
        }
        self.expect_table()?;
        visitor.visit_map(Entries::of_struct(self.fields(fields)))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let spelt = |written: &str| {
            let exact = variants.iter().find(|variant| **variant == written);
            let variant =
                exact.or_else(|| variants.iter().find(|variant| same_relaxed(variant, written)));
            variant.map_or(written, |variant| variant).to_owned()
        };
        if self.form().is_some() {
            return visitor.visit_enum(spelt(self.scalar::<String>()?.trim()).into_deserializer());
        }
        let mut present = self.fields(variants);
        match (present.pop(), present.is_empty()) {
            (Some((name, content)), true) => visitor.visit_enum(Variant { name, content }),
            _ => Err(Fault::Message(format!("expected exactly one of {}", variants.join(", ")))),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }
}
