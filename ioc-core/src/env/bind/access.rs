//! Walks serde through lists, structs, maps and enums.

use std::vec::IntoIter;

use serde::de::value::{StrDeserializer, UnitDeserializer};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::binding::{Binder, Lesson};
use super::fault::{Complaint, Fault, Result};
use super::node::Node;
use super::stand_in::StandIn;
use crate::support::Text;

pub(super) struct Items<'e, B> {
    binder: B,
    rest: IntoIter<Node<'e>>,
}

impl<'e, B: Binder<'e>> Items<'e, B> {
    pub(super) fn visit<'de, V: Visitor<'de>>(
        binder: B,
        list: &Node<'e>,
        visitor: V,
    ) -> Result<V::Value> {
        let mut items = Self { binder, rest: list.items()?.into_iter() };
        let value = visitor.visit_seq(&mut items)?;
        match items.rest.len() {
            0 => Ok(value),
            extra => Err(Complaint::Other(format!("the list is {extra} too long")).into()),
        }
    }
}

impl<'de, 'e, B: Binder<'e>> SeqAccess<'de> for Items<'e, B> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.rest.next().map(|item| self.binder.seeded(item, seed)).transpose()
    }

    fn next_element<V: Deserialize<'de>>(&mut self) -> Result<Option<V>> {
        for item in &mut self.rest {
            match self.binder.value(item) {
                Err(Fault::Abandoned) if self.binder.binding().goes_on() => {}
                bound => return bound.map(Some),
            }
        }
        Ok(None)
    }
}

/// The fields of a struct, and then the keys that are none.
pub(super) struct Fields<'e, B> {
    binder: B,
    rest: IntoIter<(Text, Node<'e>)>,
    current: Option<Node<'e>>,
    previous: Option<Node<'e>>,
}

impl<'e, B: Binder<'e>> Fields<'e, B> {
    pub(super) fn visit<'de, V: Visitor<'de>>(
        binder: B,
        table: &Node<'e>,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let rest = Self::entries(binder, table, names).into_iter();
        let mut fields = Self { binder, rest, current: None, previous: None };
        let fault = match visitor.visit_map(&mut fields) {
            Err(Fault::Complaint(complaint)) => complaint,
            outcome => return outcome,
        };
        let binding = binder.binding();
        let has_learnt = match (&fault, fields.current, fields.previous) {
            // The names of one field stand together, so the field before is the same one.
            (Complaint::DuplicateField(_), Some(second), Some(first))
                if first.merged(&second).is_some() =>
            {
                binding.learn(second.key(), Lesson::Alias)
            }
            (Complaint::UnknownField(..), Some(stray), _) if binding.goes_on() => {
                binding.report(table.locate(Fault::Complaint(fault.clone()), None));
                binding.learn(stray.key(), Lesson::Absent)
            }
            (Complaint::MissingField(name), ..) if binding.goes_on() => {
                let key = table.key().child(*name);
                let is_reported = binding.knows(&key, Lesson::StandIn);
                if !is_reported {
                    binding.report(table.locate(Fault::Complaint(fault.clone()), None));
                }
                binding.substitute();
                !is_reported && binding.learn(&key, Lesson::StandIn)
            }
            _ => false,
        };
        if has_learnt {
            binder.try_again();
        }
        Err(Fault::Complaint(fault))
    }

    fn entries(
        binder: B,
        table: &Node<'e>,
        names: &'static [&'static str],
    ) -> Vec<(Text, Node<'e>)> {
        let binding = binder.binding();
        let mut entries: Vec<(Text, Node<'e>)> = Vec::new();
        for (name, field) in table.fields(names) {
            match entries.last_mut() {
                Some((_, first))
                    if binding.knows(field.key(), Lesson::Alias)
                        && let Some(merged) = first.merged(&field) =>
                {
                    *first = merged
                }
                _ => entries.push((Text::new_static(name), field)),
            }
        }
        let strays = table.strays(names);
        if !strays.is_empty() {
            binding
                .bound
                .borrow_mut()
                .fields
                .extend(table.written().map(|found| (found.identity(), names)));
        }
        entries.extend(strays);
        entries.retain(|(_, field)| !binding.knows(field.key(), Lesson::Absent));

        if binding.is_gathering.get() {
            for name in names
                .iter()
                .filter(|name| binding.knows(&table.key().child(**name), Lesson::StandIn))
            {
                binding.substitute();
                let missing = table.at(table.cursor.below(*name, Default::default()));
                entries.retain(|(own, _)| own != name);
                if !binding.knows(missing.key(), Lesson::Absent) {
                    entries.push((Text::new_static(name), missing));
                }
            }
        }
        entries
    }
}

impl<'de, 'e, B: Binder<'e>> MapAccess<'de> for Fields<'e, B> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((name, field)) = self.rest.next() else { return Ok(None) };
        self.previous = self.current.replace(field);
        seed.deserialize(StrDeserializer::new(&name)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let field = self.current.clone().ok_or_else(no_key)?;
        field_value(self.binder, &field, self.binder.seeded(field.clone(), seed))
    }

    fn next_value<V: Deserialize<'de>>(&mut self) -> Result<V> {
        let field = self.current.clone().ok_or_else(no_key)?;
        let value = match field.cursor.exists() {
            true => self.binder.value(field.clone()),
            false => V::deserialize(StandIn).map_err(|_| Fault::Abandoned),
        };
        field_value(self.binder, &field, value)
    }
}

/// Has the struct try again without a field that turns out to be absent, or to be beyond help.
pub(super) fn field_value<'e, V>(
    binder: impl Binder<'e>,
    field: &Node<'e>,
    value: Result<V>,
) -> Result<V> {
    let binding = binder.binding();
    let leave_out = || {
        if binding.learn(field.key(), Lesson::Absent) {
            binder.try_again();
        }
    };
    match &value {
        Err(Fault::NotAValue) if field.is_only_a_prefix() => leave_out(),
        Err(Fault::NotAValue) => return Err(Fault::Located(field.locate(Fault::NotAValue, None))),
        Err(Fault::Abandoned) if binding.goes_on() => {
            binding.learn(field.key(), Lesson::StandIn);
            leave_out();
        }
        _ => {}
    }
    value
}

pub(super) fn no_key() -> Fault {
    Complaint::Other("a value was asked for before its key".to_owned()).into()
}

/// The entries of a map.
pub(super) struct Entries<'e, B> {
    binder: B,
    map: Node<'e>,
    rest: IntoIter<(Text, Node<'e>)>,
    current: Option<Node<'e>>,
}

impl<'e, B: Binder<'e>> Entries<'e, B> {
    pub(super) fn new(binder: B, map: Node<'e>) -> Result<Self> {
        let mut entries = map.entries()?;
        if binder.binding().knows(map.key(), Lesson::Dotted) {
            for (name, entry) in std::mem::take(&mut entries) {
                entry.dotted(name, &mut entries)?;
            }
        }
        Ok(Self { binder, map, rest: entries.into_iter(), current: None })
    }

    /// serde shows only now what the values are to be. If they are plain, deeper keys are names.
    fn settle<V>(&self, entry: &Node<'e>, value: Result<V>) -> Result<V> {
        let hides_keys = || match &value {
            Ok(_) => {
                self.binder.binding().was_plain(entry.key())
                    && entry.cursor.named_children().next().is_some()
            }
            Err(fault) => matches!(fault, Fault::NotAValue),
        };
        if !entry.is_piece()
            && hides_keys()
            && self.binder.binding().learn(self.map.key(), Lesson::Dotted)
        {
            self.binder.try_again();
            return Err(Fault::Abandoned);
        }
        match value {
            Err(Fault::NotAValue) => Err(Fault::Located(entry.locate(Fault::NotAValue, None))),
            value => value,
        }
    }
}

impl<'de, 'e, B: Binder<'e>> MapAccess<'de> for Entries<'e, B> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((name, entry)) = self.rest.next() else { return Ok(None) };
        let name = entry.name(&name);
        self.current = Some(entry);
        self.binder.seeded(name, seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let entry = self.current.take().ok_or_else(no_key)?;
        self.settle(&entry, self.binder.seeded(entry.clone(), seed))
    }

    fn next_value<V: Deserialize<'de>>(&mut self) -> Result<V> {
        let entry = self.current.take().ok_or_else(no_key)?;
        self.settle(&entry, self.binder.value(entry.clone()))
    }

    fn next_entry<K: Deserialize<'de>, V: Deserialize<'de>>(&mut self) -> Result<Option<(K, V)>> {
        while let Some((name, entry)) = self.rest.next() {
            // `null` removes an entry, unless the map can hold it.
            if entry.cursor.is_cleared && V::deserialize(UnitDeserializer::<Fault>::new()).is_err()
            {
                continue;
            }
            let key = self.binder.value(entry.name(&name));
            match key.map(|key| (key, self.binder.value(entry.clone()))) {
                Err(Fault::Abandoned) | Ok((_, Err(Fault::Abandoned)))
                    if self.binder.binding().goes_on() => {}
                Ok((key, value)) => return Ok(Some((key, self.settle(&entry, value)?))),
                Err(fault) => return Err(fault),
            }
        }
        Ok(None)
    }
}

/// Lets a visitor that is all there is of a variant be used as a seed.
pub(super) struct Shaped<V>(pub(super) Option<&'static [&'static str]>, pub(super) V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Shaped<V> {
    type Value = V::Value;

    fn deserialize<D: Deserializer<'de>>(
        self,
        deserializer: D,
    ) -> std::result::Result<V::Value, D::Error> {
        match self.0 {
            Some(fields) => deserializer.deserialize_struct("", fields, self.1),
            None => deserializer.deserialize_seq(self.1),
        }
    }
}
