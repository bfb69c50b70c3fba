//! One source of properties.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::ops::Bound;

use super::key::Key;
use super::limits::MAX_NESTING;
use crate::error::{ErrorKind, Location, Problem, wording};
use crate::support::{Arrange, Text, relaxed};

pub(crate) struct Layer {
    origin: Origin,
    /// By relaxed key. Spellings that differ stay apart, because as keys of a map they do.
    entries: BTreeMap<String, Vec<Entry>>,
}

#[derive(Debug)]
pub(crate) enum Origin {
    Code,
    Arguments,
    Variables,
    #[cfg(any(feature = "config", feature = "xml"))]
    File(Text),
}

pub(super) struct Entry {
    pub(super) key: Key,
    pub(super) text: String,
    pub(super) form: Form,
    line: u32,
    /// The name of the environment variable, if this is one.
    variable: Option<Text>,
}

/// What the source says about a value's type.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "config"), allow(dead_code, reason = "only files have types"))]
pub(crate) enum Form {
    /// Text that may stand for a number or a flag.
    Loose,
    Quoted,
    Null,
    EmptyList,
    EmptyMap,
}

/// An entry and the layer that it is in.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    pub(super) layer: &'a Layer,
    pub(super) entry: &'a Entry,
}

impl Layer {
    pub(crate) fn new(origin: Origin) -> Self {
        Self { origin, entries: BTreeMap::new() }
    }

    /// Files `SERVER_PORT` as `server.port`. A variable that is not Unicode is passed by.
    pub(super) fn variables(
        variables: impl IntoIterator<Item = (OsString, OsString)>,
        prefix: Option<&str>,
    ) -> Self {
        let words = |name: &str| -> Vec<String> {
            let words = name.split(['_', '.']).filter(|word| relaxed(word).next().is_some());
            words.map(str::to_lowercase).collect()
        };
        let prefix = words(prefix.unwrap_or_default());
        let mut variables: Vec<_> = variables
            .into_iter()
            .filter_map(|(name, text)| Some((name.into_string().ok()?, text.into_string().ok()?)))
            .collect();
        // The last spelling wins: the one with the fewest breaks, and then the upper-case one.
        variables.arrange_by(|(a, _), (b, _)| (b.len(), b).cmp(&(a.len(), a)));

        let mut layer = Self::new(Origin::Variables);
        for (name, text) in variables {
            let words = words(&name);
            let Some(parts) = words.strip_prefix(&prefix[..]) else { continue };
            if (1..=MAX_NESTING).contains(&parts.len()) {
                let (key, variable) = (Key::from_parts(parts.to_vec()), Some(Text::new(name)));
                let spellings = layer.entries.entry(key.squashed()).or_default();
                spellings.push(Entry { key, text, form: Form::Loose, line: 0, variable });
            }
        }
        layer
    }

    /// Sets a value, over any earlier one of the same spelling.
    pub(crate) fn set(
        &mut self,
        key: Key,
        text: String,
        form: Form,
        line: u32,
    ) -> Result<(), Problem> {
        let entry = Entry { key, text, form, line, variable: None };
        if entry.key.words().count() > MAX_NESTING {
            let (key, found) = (entry.key.to_string(), Found { layer: self, entry: &entry });
            let (key, source) = (wording::excerpt(&key), found.source());
            let summary =
                format!("`{key}` ({source}) is nested more than {MAX_NESTING} levels deep");
            return Err(
                Problem::new(ErrorKind::InvalidSource, summary).about(None, found.location())
            );
        }
        let spellings = self.entries.entry(entry.key.canonical()).or_default();
        spellings.retain(|earlier| earlier.key != entry.key);
        spellings.push(entry);
        Ok(())
    }

    /// A layer of plain text, each value with its line.
    #[cfg(any(feature = "config", feature = "xml"))]
    pub(crate) fn of_pairs(
        file: Text,
        pairs: impl IntoIterator<Item = (String, String, u32)>,
    ) -> Result<Self, Problem> {
        let mut layer = Self::new(Origin::File(file));
        pairs.into_iter().try_for_each(|(key, text, line)| {
            layer.set(Key::parse(&key), text, Form::Loose, line)
        })?;
        Ok(layer)
    }

    pub(super) fn file(&self) -> Option<&str> {
        match &self.origin {
            #[cfg(any(feature = "config", feature = "xml"))]
            Origin::File(file) => Some(file),
            _ => None,
        }
    }

    pub(super) fn is_variables(&self) -> bool {
        matches!(self.origin, Origin::Variables)
    }

    /// The value at exactly `key`. Of several spellings, the one asked for, or else the last.
    pub(super) fn leaf<'a>(&'a self, key: &Key) -> Option<&'a Entry> {
        let spellings = self.entries.get(&self.filing(key))?;
        let fitting = || {
            let fits = |entry: &&Entry| self.rest(entry, key).is_some_and(|rest| rest.is_empty());
            spellings.iter().rev().filter(fits)
        };
        let exact =
            |entry: &&Entry| !self.is_variables() && entry.key.words().last() == key.words().last();
        fitting().find(exact).or_else(|| fitting().next())
    }

    /// The entries at `key` and below it, each with the rest of its path.
    pub(super) fn subtree<'a>(
        &'a self,
        key: &Key,
    ) -> impl Iterator<Item = (&'a Entry, Vec<&'a str>)> {
        let prefix = self.filing(key);
        let from = self.entries.range::<str, _>((Bound::Included(&*prefix), Bound::Unbounded));
        from.take_while(move |(filed, _)| filed.starts_with(&prefix))
            .flat_map(|(_, spellings)| spellings)
            .filter_map(|entry| Some((entry, self.rest(entry, key)?)))
    }

    fn filing(&self, key: &Key) -> String {
        if self.is_variables() { key.squashed() } else { key.canonical() }
    }

    /// What follows `key` in an entry that is filed under it.
    fn rest<'a>(&self, entry: &'a Entry, key: &Key) -> Option<Vec<&'a str>> {
        let mut parts = entry.key.parts().iter().map(String::as_str);
        let mut split = None;
        for word in key.words() {
            if self.is_variables() {
                // An underscore may be a dot or a dash, but each dot needs an underscore.
                // A word of dashes alone names no variable: it would match without going a level down.
                let mut missing = Some(relaxed(word).count()).filter(|&letters| letters > 0)?;
                while missing > 0 {
                    missing = missing.checked_sub(relaxed(parts.next()?).count())?;
                }
            } else {
                let part = split.take().or_else(|| parts.next())?;
                split = part.split_once('.').map(|(_, tail)| tail);
            }
        }
        Some(split.into_iter().chain(parts).collect())
    }
}

impl<'a> Found<'a> {
    pub(super) fn location(&self) -> Option<Location<'a>> {
        self.layer.file().map(|file| Location::new(file, self.entry.line))
    }

    pub(super) fn source(&self) -> String {
        match (self.location(), &self.entry.variable, &self.layer.origin) {
            (Some(location), ..) => location.to_string(),
            (_, Some(variable), _) => format!("the environment variable {variable}"),
            (_, _, Origin::Arguments) => format!("argument {}", self.entry.line),
            _ => "`property(..)` on the builder".to_owned(),
        }
    }
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} ", self.origin)?;
        f.debug_list().entries(self.entries.values().flatten().map(|e| e.key.to_string())).finish()
    }
}
