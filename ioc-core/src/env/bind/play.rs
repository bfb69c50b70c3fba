//! Hands an offer to a type.

use std::slice::Iter;

use serde::de::value::MapAccessDeserializer;
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor,
};

use super::access::{field_value, no_key};
use super::binding::{Binder, Lesson};
use super::fault::{Complaint, Fault, Result, Wish, listen};
use super::node::{Node, Shape};
use super::offer::Offer;
use super::stand_in::StandIn;

#[derive(Clone, Copy)]
pub(super) struct Play<'o, 'e, B> {
    pub(super) binder: B,
    pub(super) offer: &'o Offer<'e>,
    /// Whether only the type's complaints matter, and not the value.
    pub(super) is_trial: bool,
}

impl<'o, 'e, B: Binder<'e>> Play<'o, 'e, B> {
    fn of(self, offer: &'o Offer<'e>) -> Self {
        Self { offer, ..self }
    }

    /// In a trial a field must not stop the rest, nor cost much. Only a plain value is read, since
    /// it may be the tag that says what the rest is.
    fn direct<'de, V: Deserialize<'de>>(self, field: &Node<'e>) -> Result<V> {
        let real = || self.binder.value(field.clone());
        let stand_in = || V::deserialize(StandIn);
        let (value, _) = listen(|| match (self.is_trial, field.shape()) {
            (false, _) => real(),
            (true, Shape::Value(_)) => real().or_else(|fault| stand_in().map_err(|_| fault)),
            (true, _) => stand_in().or_else(|_| real()),
        });
        field_value(self.binder, field, value)
    }
}

impl<'de, 'e, B: Binder<'e>> Deserializer<'de> for Play<'_, 'e, B> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.offer {
            Offer::Nothing => visitor.visit_unit(),
            Offer::Flag(flag) => visitor.visit_bool(*flag),
            Offer::Unsigned(number) => visitor.visit_u64(*number),
            Offer::Signed(number) => visitor.visit_i64(*number),
            Offer::Float(number) => visitor.visit_f64(*number),
            Offer::Text(text) => visitor.visit_str(text),
            Offer::Mark(mark) => visitor.visit_byte_buf(mark.bytes()),
            Offer::Table(entries) => visitor.visit_map(Parts::new(self, entries)),
            Offer::List(items) => {
                let mut items = Parts::new(self, items);
                let value = visitor.visit_seq(&mut items)?;
                match items.rest.len() {
                    0 => Ok(value),
                    extra => Err(Complaint::Other(format!("the list is {extra} too long")).into()),
                }
            }
            Offer::Direct(field) => self.of(&Offer::as_written(field)?).deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if matches!(self.offer, Offer::Nothing) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.offer {
            Offer::Text(name) => visitor.visit_enum(name.as_str().into_deserializer()),
            Offer::Table(entries) if entries.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(Parts::new(self, entries)))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit unit_struct seq tuple tuple_struct map struct identifier
    }
}

/// The items of a list, or the entries of a table. `play` holds the latest value.
struct Parts<'o, 'e, B, T> {
    play: Play<'o, 'e, B>,
    rest: Iter<'o, T>,
    has_key: bool,
}

impl<'o, 'e, B, T> Parts<'o, 'e, B, T> {
    fn new(play: Play<'o, 'e, B>, parts: &'o [T]) -> Self {
        Self { play, rest: parts.iter(), has_key: false }
    }
}

impl<'de, 'e, B: Binder<'e>> SeqAccess<'de> for Parts<'_, 'e, B, Offer<'e>> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.rest.next().map(|item| seed.deserialize(self.play.of(item))).transpose()
    }
}

impl<'de, 'e, B: Binder<'e>> MapAccess<'de> for Parts<'_, 'e, B, (Offer<'e>, Offer<'e>)> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let binding = self.play.binder.binding();
        let is_absent = |value: &Offer<'e>| matches!(value, Offer::Direct(field) if binding.knows(field.key(), Lesson::Absent));
        let Some((key, value)) = self.rest.find(|(_, value)| !is_absent(value)) else {
            return Ok(None);
        };
        (self.play.offer, self.has_key) = (value, true);
        seed.deserialize(self.play.of(key)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        if self.has_key { seed.deserialize(self.play) } else { Err(no_key()) }
    }

    /// A buffer takes anything. A type that refuses a mark here and now is none, and can be asked.
    fn next_value<V: Deserialize<'de>>(&mut self) -> Result<V> {
        match self.play.offer {
            Offer::Direct(field) => self.play.direct(field),
            Offer::Mark(mark) => {
                let (value, _) = listen(|| V::deserialize(self.play));
                value.map_err(|_| Complaint::Mark(*mark, Wish::Direct).into())
            }
            _ => self.next_value_seed(std::marker::PhantomData),
        }
    }
}
