//! One key, seen through all the layers at once.

use std::rc::Rc;

use super::key::{self, Key};
use super::layer::{Form, Found, Layer};
use crate::error::{ErrorKind, Problem};
use crate::support::{Arrange, Map, relaxed};

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    /// Strongest first.
    layers: Rc<[&'a Layer]>,
    pub(super) key: Key,
}

/// A value or a list. Either comes whole from the strongest layer that has one.
pub(super) enum Content<'a> {
    Leaf(Found<'a>),
    List(Vec<Cursor<'a>>),
}

impl<'a> Cursor<'a> {
    pub(super) fn new(layers: Vec<&'a Layer>, key: Key) -> Self {
        Self { layers: layers.into(), key }
    }

    pub(super) fn at(&self, key: Key) -> Self {
        Self { layers: Rc::clone(&self.layers), key }
    }

    pub(super) fn child(&self, part: impl ToString) -> Self {
        self.at(self.key.child(part))
    }

    pub(super) fn exists(&self) -> bool {
        self.first().is_some()
    }

    /// The value here, or else the first one below.
    pub(super) fn first(&self) -> Option<Found<'a>> {
        self.leaf().or_else(|| self.all().next())
    }

    /// Every value at the key and below it.
    pub(super) fn all(&self) -> impl Iterator<Item = Found<'a>> {
        self.layers.iter().flat_map(|&layer| {
            layer.subtree(&self.key).map(move |(entry, _)| Found { layer, entry })
        })
    }

    pub(super) fn leaf(&self) -> Option<Found<'a>> {
        self.layers.iter().find_map(|layer| self.leaf_in(layer))
    }

    fn leaf_in(&self, layer: &'a Layer) -> Option<Found<'a>> {
        let entry = layer.leaf(&self.key).filter(|entry| entry.form != Form::EmptyMap)?;
        Some(Found { layer, entry })
    }

    /// Numbered keys with a gap are a fault where a list is wanted, and otherwise no list.
    pub(super) fn content(&self, wants_list: bool) -> Result<Option<Content<'a>>, Problem> {
        for &layer in self.layers.iter() {
            if let Some(found) = self.leaf_in(layer) {
                return Ok(Some(Content::Leaf(found)));
            }
            let numbered = layer.subtree(&self.key);
            let mut numbered: Vec<_> = numbered
                .filter_map(|(entry, rest)| Some((key::index(rest.first()?)?, entry)))
                .collect();
            numbered.arrange_by_key(|(index, _)| *index);
            numbered.dedup_by_key(|(index, _)| *index);
            match numbered.iter().enumerate().find(|(expected, (index, _))| expected != index) {
                Some((missing, &(_, entry))) if wants_list => {
                    return Err(self.gap(missing, Found { layer, entry }));
                }
                None if !numbered.is_empty() => {
                    let list = Self::new(vec![layer], self.key.clone());
                    return Ok(Some(Content::List(
                        (0..numbered.len()).map(|i| list.child(i)).collect(),
                    )));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    fn gap(&self, missing: usize, next: Found<'_>) -> Problem {
        Problem::new(
            ErrorKind::Conversion,
            format_args!("the list `{}` has no item {missing}", self.key),
        )
        .about(None, next.location())
        .fact(format_args!("`{}` comes from {}", next.entry.key, next.source()))
        .help("a list comes whole from one source, and is numbered from 0 without gaps")
    }

    /// The rest of the name of each environment variable below.
    #[cfg(feature = "config")]
    pub(super) fn variable_paths(&self) -> Vec<Vec<&'a str>> {
        self.layers
            .iter()
            .filter(|layer| layer.is_variables())
            .flat_map(|layer| layer.subtree(&self.key))
            .map(|(_, rest)| rest)
            .collect()
    }

    /// The names one level down, as the weakest layer that has them spells them.
    pub(super) fn children(&self) -> Vec<&'a str> {
        let (variables, written): (Vec<&Layer>, Vec<&Layer>) =
            self.layers.iter().rev().partition(|layer| layer.is_variables());
        let mut names = Vec::new();
        let mut seen = Map::<String, (&Layer, Vec<&str>)>::default();
        for layer in written.into_iter().chain(variables) {
            for (_, rest) in layer.subtree(&self.key) {
                let Some(&name) = rest.first() else { continue };
                let plain = |parts: &[&str]| -> String {
                    parts.iter().flat_map(|part| relaxed(part)).filter(|&c| c != '.').collect()
                };
                // `SSL_MODE` is no new child `ssl` where a file has `ssl-mode`.
                if layer.is_variables()
                    && (1..=rest.len()).any(|n| seen.contains_key(&plain(&rest[..n])))
                {
                    continue;
                }
                let (owner, spellings) = seen.entry(plain(&[name])).or_insert((layer, Vec::new()));
                if std::ptr::eq(*owner, layer) && !spellings.contains(&name) {
                    spellings.push(name);
                    names.push(name);
                }
            }
        }
        names
    }
}
