//! One key of the binding: its value, what is below it, and who is to blame for a fault.

use std::any::type_name;

use serde::de::DeserializeSeed;

use super::stand_in::StandIn;
use super::{Binding, Fault, Workaround};
use crate::env::cursor::Cursor;
use crate::env::layer::Form;
use crate::env::{ConfigValue, FromValue, Resolver, ValueShape, key};
use crate::error::Problem;
use crate::support::same_relaxed;

type Result<T> = std::result::Result<T, Fault>;

#[derive(Clone)]
pub(super) struct Node<'b, 'e> {
    pub(super) binding: &'b Binding<'e>,
    pub(super) cursor: Cursor<'e>,
    /// An item of the comma-separated text at the cursor, or the name of a map's entry.
    pub(super) piece: Option<ConfigValue>,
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
    pub(super) fn read(
        &self,
        shape: ValueShape,
    ) -> std::result::Result<(Option<ConfigValue>, Resolver<'e>), Problem> {
        let mut resolver = Resolver::new(self.binding.environment, &self.cursor.key.to_string());
        let found = self.cursor.leaf();
        let value = found.map(|found| resolver.leaf(&self.cursor.key, found, shape)).transpose()?;
        Ok((self.piece.clone().or(value), resolver))
    }

    pub(super) fn scalar<T: FromValue>(&self) -> Result<T> {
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
        let key = &self.cursor.key;
        let (fault, (value, mut resolver)) = match (fault, self.read(ValueShape::Text)) {
            (fault @ (Fault::Located(..) | Fault::Retry), _) => return fault,
            (Fault::WrongType(offered, reason), _)
                if let Some(culprit) = self.holder_of(&offered) =>
            {
                return culprit.reconsider(reason);
            }
            (Fault::Found(problem), _) => return Fault::Located(key.clone(), Some(problem)),
            (Fault::MissingField(field), _) => {
                let key = key.child(field);
                let problem = Resolver::new(self.binding.environment, "").missing(&key.to_string());
                return Fault::Located(key, Some(problem));
            }
            (_, Err(problem)) => return Fault::Located(key.clone(), Some(problem)),
            (fault, Ok(read)) => (fault, read),
        };
        let problem = match (fault, value) {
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
        };
        Fault::Located(key.clone(), Some(problem))
    }

    /// The key at or below this one whose value was offered so; one that may be reconsidered first.
    fn holder_of(&self, offered: &str) -> Option<Self> {
        let mut below = Vec::new();
        self.entries("", true, &mut below);
        let is_same = |text: String| {
            text == offered
                || matches!((text.parse::<f64>(), offered.parse::<f64>()), (Ok(a), Ok(b)) if a == b)
        };
        let holders =
            below.into_iter().map(|(_, node)| node).filter(|node| node.scalar().is_ok_and(is_same));
        holders.min_by_key(|node| match node.offer_as_text() {
            Some(true) => 0,
            None => 1,
            Some(false) => 2,
        })
    }

    pub(super) fn offer_as_text(&self) -> Option<bool> {
        self.binding.offer_as_text.borrow().get(&self.cursor.key.canonical()).copied()
    }

    /// Tries the other way to offer this value, or gives up on it.
    fn reconsider(&self, reason: String) -> Fault {
        match self.offer_as_text() {
            Some(false) => self.locate(Fault::Message(reason), "the field's type"),
            tried => {
                self.binding
                    .offer_as_text
                    .borrow_mut()
                    .insert(self.cursor.key.canonical(), tried.is_none());
                Fault::Retry
            }
        }
    }

    /// Each variable below, as if all its words were one field's name: `MAX_SIZE` as `max_size`.
    pub(super) fn variables_as_fields(&self) -> Vec<(String, Self)> {
        let names = self
            .cursor
            .variable_paths()
            .into_iter()
            .filter(|words| words.len() > 1)
            .map(|words| words.join("_"));
        let is_new =
            |name: &String| !self.cursor.children().iter().any(|child| same_relaxed(child, name));
        names.filter(is_new).map(|name| (name.clone(), self.child(&name))).collect()
    }

    /// Binds this node, or a stand-in for it if it is known to be at fault.
    pub(super) fn bind<'de, S: DeserializeSeed<'de>>(&self, seed: S) -> Result<S::Value> {
        match self.workaround() {
            None => seed.deserialize(self.clone()),
            Some(_) => {
                seed.deserialize(StandIn).map_err(|_| Fault::Located(self.cursor.key.clone(), None))
            }
        }
    }

    pub(super) fn workaround(&self) -> Option<Workaround> {
        self.binding.workaround(&self.cursor.key)
    }

    pub(super) fn form(&self) -> Option<Form> {
        if self.piece.is_some() {
            Some(Form::Loose)
        } else {
            self.cursor.leaf().map(|found| found.entry.form)
        }
    }

    /// A plain value is a fault where a table is wanted, unless it is empty or has keys below it too.
    pub(super) fn expect_table(&self) -> Result<()> {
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
    pub(super) fn fields(&self, fields: &'static [&'static str]) -> Vec<(String, Self)> {
        let mut entries: Vec<(String, Self)> = Vec::new();
        for field in fields {
            let is_there =
                self.child(field).cursor.exists() || self.child(field).workaround().is_some();
            // `alias = "maxSize"` on `max_size` names the same key again.
            if is_there && !entries.iter().any(|(name, _)| same_relaxed(name, field)) {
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
    pub(super) fn entries(&self, prefix: &str, dotted: bool, into: &mut Vec<(String, Self)>) {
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
