//! Answers serde's questions about one key.

use std::any::type_name;
use std::time::Duration;

use serde::de::value::SeqDeserializer;
use serde::de::{Deserializer, IntoDeserializer, Visitor};

use super::access::{Entries, Items, Variant};
use super::{Binding, Fault};
use crate::env::cursor::{Content, Cursor};
use crate::env::layer::Form;
use crate::env::{ConfigValue, FromValue, Resolver, ValueShape, key};
use crate::support::{relaxed, same_relaxed};

type Result<T> = std::result::Result<T, Fault>;

#[derive(Clone)]
pub(super) struct Node<'b, 'e> {
    pub(super) binding: &'b Binding<'e>,
    pub(super) cursor: Cursor<'e>,
    /// An item of the comma-separated text at the cursor, or the name of a map's entry.
    piece: Option<ConfigValue>,
}

impl<'b, 'e> Node<'b, 'e> {
    pub(super) fn new(binding: &'b Binding<'e>, cursor: Cursor<'e>) -> Self {
        Self { binding, cursor, piece: None }
    }

    pub(super) fn child(&self, name: &str) -> Self {
        Self::new(self.binding, self.cursor.child(name))
    }

    pub(super) fn piece(&self, piece: ConfigValue) -> Self {
        Self { piece: Some(piece), ..self.clone() }
    }

    /// The value here, and the resolver that knows where it came from.
    fn read(&self, shape: ValueShape) -> Result<(Option<ConfigValue>, Resolver<'e>)> {
        let mut resolver = Resolver::new(self.binding.environment, &self.cursor.key.to_string());
        let found = self.cursor.leaf();
        let value = found.map(|found| resolver.leaf(&self.cursor.key, found, shape)).transpose()?;
        Ok((self.piece.clone().or(value), resolver))
    }

    fn scalar<T: FromValue>(&self) -> Result<T> {
        if let Some(Ok(converted)) = self.piece.as_ref().map(T::from_value) {
            return Ok(converted);
        }
        match self.read(T::SHAPE)? {
            (Some(value), resolver) => {
                Ok(resolver.convert(&value, type_name::<T>(), T::from_value)?)
            }
            (None, _) => Err(Fault::NotAValue),
        }
    }

    /// Gives a complaint about this node its key and source.
    pub(super) fn locate(&self, fault: Fault, wanted: &str) -> Fault {
        let (value, mut resolver) = match (&fault, self.read(ValueShape::Text)) {
            (Fault::Located(_) | Fault::Retry, _) => return fault,
            (_, Ok(read)) => read,
            (_, Err(fault)) => return fault,
        };
        let key = &self.cursor.key;
        Fault::Located(match (fault, value) {
            (Fault::MissingField(field), _) => resolver.missing(&key.child(field).to_string()),
            (fault, Some(value)) => {
                resolver.unconvertible(&value, wanted, fault.to_string().into())
            }
            (fault, None) => {
                // The complaint may quote any value below.
                self.cursor.all().for_each(|found| resolver.under(&found.entry.key.to_string()));
                let first = self.cursor.first();
                resolver
                    .unconvertible(&ConfigValue::map(Vec::new()), wanted, fault.to_string().into())
                    .about(None, first.and_then(|found| found.location()))
                    .facts(first.map(|found| format!("`{key}` comes from {}", found.source())))
            }
        })
    }

    fn form(&self) -> Option<Form> {
        if self.piece.is_some() {
            Some(Form::Loose)
        } else {
            self.cursor.leaf().map(|found| found.entry.form)
        }
    }

    /// A plain value is a fault where a table is wanted, unless it is empty or has keys below it too.
    fn expect_table(&self) -> Result<()> {
        let is_value = self.piece.is_some() || self.cursor.children().is_empty();
        // An unrelated variable may share the name, as `USER` does with a table `user`.
        let written =
            self.cursor.leaf().filter(|found| self.piece.is_some() || !found.layer.is_variables());
        match written {
            Some(found) if is_value && !found.entry.text.is_empty() => {
                Err(Fault::Message("expected a table of keys".to_owned()))
            }
            _ => Ok(()),
        }
    }

    /// The fields that have a value, by their Rust names, and the keys that are no field.
    fn fields(&self, fields: &'static [&'static str]) -> Vec<(String, Self)> {
        let mut entries: Vec<(String, Self)> = Vec::new();
        for field in fields {
            // `alias = "maxSize"` on `max_size` names the same key again.
            if self.child(field).cursor.exists()
                && !entries.iter().any(|(name, _)| same_relaxed(name, field))
            {
                entries.push(((*field).to_owned(), self.child(field)));
            }
        }
        let is_field = |name: &str| {
            fields.iter().any(|field| {
                same_relaxed(field, name)
                    || same_relaxed(field, name.split('.').next().unwrap_or(name))
            })
        };
        let unknown = self.cursor.children().into_iter().filter(|name| !is_field(name));
        // Variables are left out: `deny_unknown_fields` must not depend on what else is set.
        let unknown = unknown.map(|name| (name.to_owned(), self.child(name)));
        entries.extend(
            unknown.filter(|(_, node)| node.cursor.all().any(|found| !found.layer.is_variables())),
        );
        entries
    }

    /// The entries of a map. In a dotted map, every value below, under the rest of its key.
    fn entries(&self, prefix: &str, dotted: bool, into: &mut Vec<(String, Self)>) {
        for name in self.cursor.children() {
            let (child, name) = (self.child(name), format!("{prefix}{name}"));
            let below = if dotted { child.cursor.children() } else { Vec::new() };
            let is_list = below.iter().all(|name| key::index(name).is_some());
            if is_list || child.cursor.leaf().is_some() {
                into.push((name.clone(), child.clone()));
            }
            if !is_list {
                child.entries(&format!("{name}."), dotted, into);
            }
        }
    }
}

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
        visitor.visit_map(Entries::of_map(entries, (!dotted).then_some(canonical)))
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

    /// A struct with a flattened field lists no fields, so Rust's spelling is the best guess.
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let written: String = self.scalar()?;
        let mut snake = String::new();
        for (previous, c) in [' '].into_iter().chain(written.chars()).zip(written.chars()) {
            if matches!(c, '-' | '_') || (c.is_uppercase() && previous.is_lowercase()) {
                snake.push('_');
            }
            snake.extend(relaxed(c.encode_utf8(&mut [0; 4])));
        }
        visitor.visit_string(snake)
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
