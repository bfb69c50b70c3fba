use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, IntoDeserializer, Visitor};

use super::fault::{Fault, Result};

/// A value that most types accept, so that binding can go on to the keys after a faulty one.
/// What is bound with it is never handed out.
#[derive(Clone, Copy)]
pub(super) struct StandIn;

impl IntoDeserializer<'_, Fault> for StandIn {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! answers {
    ($($($method:ident)+ => |$visitor:ident| $answer:expr;)+) => {$($(
        fn $method<V: Visitor<'de>>(self, $visitor: V) -> Result<V::Value> {
            $answer
        }
    )+)+};
}

impl<'de> Deserializer<'de> for StandIn {
    type Error = Fault;

    answers! {
        deserialize_any => |visitor| visitor.visit_u8(1);
        // The tag of an enum would bring the faults of a variant that nobody chose.
        deserialize_identifier => |_visitor| Err(Fault::Abandoned);
        deserialize_bool => |visitor| visitor.visit_bool(false);
        deserialize_char deserialize_str deserialize_string => |visitor| visitor.visit_str("x");
        deserialize_option => |visitor| visitor.visit_none();
        deserialize_seq => |visitor| visitor.visit_seq(SeqDeserializer::new(std::iter::empty::<Self>()));
        deserialize_map => |visitor| visitor.visit_map(MapDeserializer::new(std::iter::empty::<(Self, Self)>()));
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_seq(SeqDeserializer::new(fields.iter().map(|_| self)))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(variants.first().copied().unwrap_or_default().into_deserializer())
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 bytes byte_buf unit unit_struct tuple tuple_struct ignored_any
    }
}
