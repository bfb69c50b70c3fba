//! Answers a type that says what it wants.

use std::time::Duration;

use serde::de::value::{SeqDeserializer, StrDeserializer};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, EnumAccess, VariantAccess, Visitor};

use super::access::{Entries, Fields, Items, Shaped};
use super::binding::Binder;
use super::fault::{Complaint, Fault, Result};
use super::node::{Node, Role, Shape, variant_for};
use crate::env::convert::FromValue;
use crate::env::layer::Form;
use crate::env::slips;

pub(super) struct Direct<'e, B> {
    pub(super) binder: B,
    pub(super) node: Node<'e>,
}

impl<'e, B: Binder<'e>> Direct<'e, B> {
    fn scalar<T: FromValue>(&self) -> Result<T> {
        self.binder.binding().note_plain(self.node.key());
        if let Some(found) = self.node.cursor.value() {
            slips::note_reader(found, |value| T::from_value(value).is_ok());
        }
        self.node.scalar()
    }

    fn blind<T>(self) -> Result<T> {
        self.binder.go_blind();
        Err(Fault::Abandoned)
    }
}

macro_rules! scalars {
    ($($method:ident => $visit:ident,)+) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.$visit(self.scalar()?)
        }
    )+};
}

impl<'de, 'e, B: Binder<'e>> Deserializer<'de> for Direct<'e, B> {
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
    }

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value> {
        self.blind()
    }

    /// A struct with a flattened field asks for a map, and then for the names of fields.
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.node.role() == Role::Name { self.blind() } else { self.deserialize_string(visitor) }
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node.shape() {
            Shape::List => self.deserialize_seq(visitor),
            _ => self.deserialize_string(visitor),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let is_none = match self.node.shape() {
            Shape::Value(Form::Null | Form::Blank) => true,
            Shape::Value(Form::Loose) => {
                self.node.is_value_first()
                    && self.node.as_stray().scalar::<String>()?.trim().is_empty()
            }
            _ => false,
        };
        if is_none {
            self.node.cursor.mark_whole();
            return visitor.visit_none();
        }
        let role = if self.node.role() == Role::Other { Role::Optional } else { self.node.role() };
        visitor.visit_some(Self { node: self.node.in_role(role), ..self })
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let list = Items::visit(self.binder, &self.node, visitor);
        self.binder.binding().note_plain(self.node.key());
        list
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_map(Entries::new(self.binder, self.node)?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let is_duration = (name, fields) == ("Duration", &["secs", "nanos"]);
        match self.node.shape() {
            Shape::Value(_) if is_duration => {
                let duration: Duration = self.scalar()?;
                let parts = [duration.as_secs(), duration.subsec_nanos().into()];
                visitor.visit_seq(SeqDeserializer::new(parts.into_iter()))
            }
            Shape::Table if is_duration && self.node.fields(fields).is_empty() => {
                Err(Fault::NotAValue)
            }
            Shape::List
                if self.node.cursor.value().is_none() && self.node.written().next().is_some() =>
            {
                self.deserialize_seq(visitor)
            }
            // Variables that name no field do not switch a section on.
            Shape::Table
                if self.node.role() == Role::Optional
                    && self.node.cursor.exists()
                    && self.node.is_only_a_prefix()
                    && self.node.fields(fields).is_empty() =>
            {
                Err(Fault::NotAValue)
            }
            _ if self.node.is_only_text() => {
                Err(Complaint::Unexpected("a table of keys".to_owned()).into())
            }
            _ => Fields::visit(self.binder, &self.node, fields, visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let is_text = match (
            self.node.cursor.value(),
            self.node.fields(variants).iter().map(|(_, variant)| variant.rank()).min(),
        ) {
            (Some(text), Some(table)) => text.rank < table && self.node.shape() != Shape::Table,
            (text, _) => text.is_some() && self.node.shape() != Shape::Table,
        };
        if is_text || self.node.is_piece() {
            let text: String = self.scalar()?;
            self.node.fields(variants).iter().for_each(|(_, weaker)| weaker.cursor.mark_whole());
            return visitor
                .visit_enum(StrDeserializer::new(variant_for(&text, variants).unwrap_or(&text)));
        }
        let (name, node) = self.node.variant(variants)?;
        visitor.visit_enum(Variant { name, content: Direct { node, ..self } })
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
        self.node.cursor.mark_read();
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }
}

/// A variant with data, written as a table with the variant's name as its one key.
struct Variant<'e, B> {
    name: &'static str,
    content: Direct<'e, B>,
}

impl<'de, 'e, B: Binder<'e>> EnumAccess<'de> for Variant<'e, B> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((seed.deserialize(StrDeserializer::<Fault>::new(self.name))?, self))
    }
}

impl<'de, 'e, B: Binder<'e>> VariantAccess<'de> for Variant<'e, B> {
    type Error = Fault;

    fn unit_variant(self) -> Result<()> {
        Deserialize::deserialize(self.content)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.content.binder.seeded(self.content.node, seed)
    }

    fn newtype_variant<V: Deserialize<'de>>(self) -> Result<V> {
        self.content.binder.value(self.content.node)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.newtype_variant_seed(Shaped(None, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.newtype_variant_seed(Shaped(Some(fields), visitor))
    }
}
