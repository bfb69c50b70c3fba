//! Walks serde through lists, maps and enums, and pins each complaint on its key.

use std::any::type_name;
use std::vec::IntoIter;

use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, IntoDeserializer, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};

use super::node::Node;
use super::{Fault, Workaround};

type Result<T> = std::result::Result<T, Fault>;

fn bind<'de, S: DeserializeSeed<'de>>(seed: S, node: &Node<'_, '_>) -> Result<S::Value> {
    node.bind(seed).map_err(|fault| node.locate(fault, type_name::<S::Value>()))
}

fn is_kept(node: &Node<'_, '_>) -> bool {
    node.workaround() != Some(Workaround::LeaveOut)
}

pub(super) struct Items<'b, 'e>(IntoIter<Node<'b, 'e>>);

impl<'b, 'e> Items<'b, 'e> {
    pub(super) fn visit<'de, V: Visitor<'de>>(
        items: Vec<Node<'b, 'e>>,
        visitor: V,
    ) -> Result<V::Value> {
        let mut items = Self(items.into_iter());
        let value = visitor.visit_seq(&mut items)?;
        match items.0.len() {
            0 => Ok(value),
            extra => Err(Fault::Message(format!("the list is {extra} too long"))),
        }
    }
}

impl<'de> SeqAccess<'de> for Items<'_, '_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.0.find(is_kept).map(|item| bind(seed, &item)).transpose()
    }
}

pub(super) struct Entries<'b, 'e> {
    rest: IntoIter<(String, Node<'b, 'e>)>,
    current: Option<Node<'b, 'e>>,
    /// The node of a map, until it turns out to be a struct.
    map: Option<Node<'b, 'e>>,
    /// The map's key, while it may yet turn out to be a dotted map.
    undecided: Option<String>,
}

impl<'b, 'e> Entries<'b, 'e> {
    pub(super) fn of_struct(fields: Vec<(String, Node<'b, 'e>)>) -> Self {
        Self { rest: fields.into_iter(), current: None, map: None, undecided: None }
    }

    pub(super) fn of_map(
        map: Node<'b, 'e>,
        entries: Vec<(String, Node<'b, 'e>)>,
        undecided: Option<String>,
    ) -> Self {
        Self { rest: entries.into_iter(), current: None, map: Some(map), undecided }
    }
}

/// A struct with a flattened field, and an internally tagged enum, ask for a map and list no
/// fields. Only the types of their keys give them away.
fn names_a_field<Key>() -> bool {
    ["__Field", "TagOrContent"].iter().any(|name| type_name::<Key>().contains(name))
}

fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for (previous, c) in [' '].into_iter().chain(name.chars()).zip(name.chars()) {
        snake.extend((c.is_uppercase() && previous.is_lowercase()).then_some('_'));
        snake.extend(if c == '-' { '_' } else { c }.to_lowercase());
    }
    snake
}

impl<'de> MapAccess<'de> for Entries<'_, '_> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if let Some(map) = self.map.take_if(|_| names_a_field::<S::Value>()) {
            // Rust's own spelling is the best guess at the fields.
            let written = self.rest.by_ref().map(|(name, node)| (snake_case(&name), node));
            *self = Self::of_struct(written.chain(map.variables_as_fields()).collect());
        }
        let Some((name, node)) = self.rest.find(|(_, node)| is_kept(node)) else { return Ok(None) };
        let key = if self.map.is_some() {
            let name = node.piece(name.into());
            seed.deserialize(name.clone())
                .map_err(|fault| name.locate(fault, type_name::<S::Value>()))
        } else {
            seed.deserialize(name.into_deserializer())
        };
        self.current = Some(node);
        key.map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let node =
            self.current.take().ok_or_else(|| Fault::Message("a value has no key".to_owned()))?;
        let value = node.bind(seed);
        let hides_more = || node.cursor.leaf().is_some() && !node.cursor.children().is_empty();
        if let Some(map) = &self.undecided
            && node.workaround().is_none()
            && (matches!(value, Err(Fault::NotAValue)) || hides_more())
        {
            node.binding.dotted_maps.borrow_mut().insert(map.clone());
            return Err(Fault::Retry);
        }
        value.map_err(|fault| node.locate(fault, type_name::<S::Value>()))
    }
}

/// A variant with data, written as a table with the variant's name as its one key.
pub(super) struct Variant<'b, 'e> {
    pub(super) name: String,
    pub(super) content: Node<'b, 'e>,
}

impl<'de, 'b, 'e> EnumAccess<'de> for Variant<'b, 'e> {
    type Error = Fault;
    type Variant = Node<'b, 'e>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Node<'b, 'e>)> {
        Ok((
            seed.deserialize(IntoDeserializer::<Fault>::into_deserializer(self.name))?,
            self.content,
        ))
    }
}

impl<'de> VariantAccess<'de> for Node<'_, '_> {
    type Error = Fault;

    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        bind(seed, &self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.clone()
            .deserialize_seq(visitor)
            .map_err(|fault| self.locate(fault, type_name::<V::Value>()))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let value = self.clone().deserialize_struct("", fields, visitor);
        value.map_err(|fault| self.locate(fault, type_name::<V::Value>()))
    }
}
