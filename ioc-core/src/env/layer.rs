//! One source of properties, as a tree with an entry for each word of a key.

use std::ffi::OsString;
use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};
use std::sync::{Mutex, PoisonError};

use super::key::Key;
use super::limits::{MAX_ENTRIES, MAX_NESTING, MAX_SPELLINGS, MAX_SPELT_OUT_BYTES};
use super::spelling::{self, folded};
use crate::error::{ErrorKind, Location, Problem};
use crate::support::{Arrange, Map, Text, ToVec, looks_secret};

/// An entry's number in its layer.
pub(super) type EntryId = u32;

pub(super) const ROOT: EntryId = 0;

pub(crate) struct Layer {
    pub(super) origin: Origin,
    entries: Vec<Entry>,
    /// By parent and folded word, the latest entry. The others follow through `namesake`.
    index: Map<(EntryId, Text), EntryId>,
    longest_word: usize,
    pub(super) size: Size,
    /// What each `${random..}` gave, by its entry and its number there.
    drawn: Mutex<Map<(EntryId, usize), String>>,
}

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "config"), allow(dead_code, reason = "most sources are files"))]
pub(super) enum Origin {
    Code,
    Arguments,
    Variables,
    EnvFile(Text),
    File(Text),
    /// A folder with a file for each key.
    Tree,
    /// A `PropertySource`, by its name.
    Own(Text),
}

/// What the files have expanded to, up to and with one layer.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    entries: usize,
    bytes: usize,
}

#[derive(Default)]
pub(super) struct Entry {
    parent: EntryId,
    namesake: Option<EntryId>,
    pub(super) word: Text,
    /// Whether its children go on with the same name, as `com` does in `"example.com"`.
    pub(super) goes_on: bool,
    pub(super) children: Vec<EntryId>,
    pub(super) value: Option<(Text, Form)>,
    pub(super) container: Container,
    /// The line, or the position of an argument.
    pub(super) line: u32,
    /// The variable, or in a tree the file, that holds the value.
    pub(super) holder: Text,
    pub(super) is_secret: bool,
    /// Whether it is a bare `--flag`, with an argument after it that may be meant as its value.
    pub(super) precedes_a_word: bool,
    is_read_as_text: AtomicBool,
    depth: u8,
    key_bytes: u32,
    usage: AtomicU8,
}

/// What the source says about a value's type.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "config"), allow(dead_code, reason = "only files have types"))]
pub(super) enum Form {
    /// Text that may stand for a number or a flag.
    Loose,
    Quoted,
    /// A number or a flag, in a format that tells them from text.
    Typed,
    /// A `null`, which also clears what weaker sources have below its key.
    Null,
    /// A YAML key with nothing after it. It clears nothing: its keys are often just commented out.
    Blank,
    EmptyList,
}

/// What the source says about the entries below one.
#[derive(Clone, Copy, Default, PartialEq)]
#[cfg_attr(not(feature = "config"), allow(dead_code, reason = "only files have types"))]
pub(super) enum Container {
    /// Nothing: it is a word of longer keys.
    #[default]
    Implied,
    Table,
    List,
}

/// How much of an entry something has read, or has overridden with what it read.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Usage {
    Value = 1,
    Whole = 2,
}

impl Entry {
    pub(super) fn mark(&self, usage: Usage) {
        self.usage.fetch_max(usage as u8, Ordering::Relaxed);
    }

    pub(super) fn is_marked(&self, usage: Usage) -> bool {
        self.usage.load(Ordering::Relaxed) >= usage as u8
    }

    pub(super) fn mark_as_text(&self) {
        self.is_read_as_text.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_marked_as_text(&self) -> bool {
        self.is_read_as_text.load(Ordering::Relaxed)
    }
}

impl Layer {
    pub(super) fn new(origin: Origin) -> Self {
        Self {
            origin,
            entries: vec![Entry::default()],
            index: Map::default(),
            longest_word: 0,
            size: Size::default(),
            drawn: Mutex::default(),
        }
    }

    /// The process's variables, or those given in their place. One that is not Unicode is passed by.
    pub(super) fn of_variables(
        variables: impl IntoIterator<Item = (OsString, OsString)>,
        prefix: Option<&str>,
    ) -> Self {
        let unicode = |(name, text): (OsString, OsString)| {
            Some((name.into_string().ok()?, text.into_string().ok()?, 0))
        };
        let mut layer = Self::new(Origin::Variables);
        // Most variables are for other programs, so one that is past a limit is no fault of this one.
        layer.set_variables(variables.into_iter().filter_map(unicode).to_vec(), prefix, drop);
        layer
    }

    /// A layer of plain text, each value with its line.
    #[cfg(feature = "xml")]
    pub(crate) fn of_pairs(
        file: Text,
        pairs: impl IntoIterator<Item = (String, String, u32)>,
    ) -> Result<Self, Problem> {
        let mut layer = Self::new(Origin::File(file));
        pairs
            .into_iter()
            .try_for_each(|(key, text, line)| layer.set(&key, &text, line).map(drop))?;
        Ok(layer)
    }

    /// Files `SERVER_PORT` as `server.port`. Each variable comes with its line.
    pub(super) fn set_variables(
        &mut self,
        mut variables: Vec<(String, String, u32)>,
        prefix: Option<&str>,
        mut refuse: impl FnMut(Problem),
    ) {
        let words = |name: &str| -> Vec<Text> {
            name.split(['_', '.']).map(folded).filter(|word| !word.is_empty()).to_vec()
        };
        let prefix = words(prefix.unwrap_or_default());
        // The last spelling wins: the one with the fewest breaks, and then the upper-case one.
        variables.arrange_by(|(a, ..), (b, ..)| (b.len(), b).cmp(&(a.len(), a)));
        for (name, text, line) in variables {
            let words = words(&name);
            let Some(words @ [_, ..]) = words.strip_prefix(&prefix[..]) else { continue };
            let id = words.iter().try_fold(ROOT, |id, word| self.add_word(id, word, false, line));
            match id.and_then(|id| self.set_value(id, text.into(), Form::Loose, line).map(|()| id))
            {
                Ok(id) => self.entry_mut(id).holder = name.into(),
                Err(problem) => refuse(problem),
            }
        }
    }

    /// Sets plain text at a path, over any earlier value of the same spelling.
    pub(super) fn set(&mut self, path: &str, text: &str, line: u32) -> Result<EntryId, Problem> {
        let id = self.add_path(ROOT, path, line)?;
        self.set_value(id, text.into(), Form::Loose, line).map(|()| id)
    }

    pub(super) fn set_value(
        &mut self,
        id: EntryId,
        text: Text,
        form: Form,
        line: u32,
    ) -> Result<(), Problem> {
        self.size.bytes += text.len();
        let entry = self.entry_mut(id);
        (entry.value, entry.line) = (Some((text, form)), line);
        self.check_size(line)
    }

    pub(super) fn add_path(
        &mut self,
        parent: EntryId,
        path: &str,
        line: u32,
    ) -> Result<EntryId, Problem> {
        spelling::names(path).try_fold(parent, |id, name| self.add_name(id, name, line))
    }

    /// The entry for one name, which stays one name even if it has dots.
    pub(super) fn add_name(
        &mut self,
        parent: EntryId,
        name: &str,
        line: u32,
    ) -> Result<EntryId, Problem> {
        let mut words = name.split('.').peekable();
        let mut id = parent;
        while let Some(word) = words.next() {
            id = self.add_word(id, word, words.peek().is_some(), line)?;
        }
        Ok(id)
    }

    fn add_word(
        &mut self,
        parent: EntryId,
        word: &str,
        goes_on: bool,
        line: u32,
    ) -> Result<EntryId, Problem> {
        let filed = folded(word);
        let mut spellings = 0;
        for id in self.spellings(parent, filed.clone()) {
            if (&*self.entry(id).word, self.entry(id).goes_on) == (word, goes_on) {
                return Ok(id);
            }
            spellings += 1;
        }
        let above = self.entry(parent);
        if usize::from(above.depth) == MAX_NESTING {
            return Err(self.refusal(
                line,
                format_args!("a key is nested past the limit of {MAX_NESTING} levels"),
            ));
        }
        if spellings == MAX_SPELLINGS {
            return Err(self.refusal(
                line,
                format_args!("a key passes the limit of {MAX_SPELLINGS} spellings"),
            ));
        }
        // Items of a list are never joined to the key above them, as names in a map may be.
        let key_bytes = above.key_bytes as usize + word.len();
        let spelt_out = if above.container == Container::List { 0 } else { key_bytes };
        let (depth, is_secret) = (above.depth + 1, above.is_secret || looks_secret(word));

        let id = self.entries.len() as EntryId;
        self.longest_word = self.longest_word.max(filed.len());
        self.entries.push(Entry {
            parent,
            namesake: self.index.insert((parent, filed), id),
            word: word.into(),
            goes_on,
            line,
            is_secret,
            depth,
            key_bytes: key_bytes as u32,
            ..Entry::default()
        });
        self.entry_mut(parent).children.push(id);
        self.size = Size { entries: self.size.entries + 1, bytes: self.size.bytes + spelt_out };
        self.check_size(line).map(|()| id)
    }

    fn check_size(&self, line: u32) -> Result<(), Problem> {
        let limit = if self.size.entries > MAX_ENTRIES {
            format!("{MAX_ENTRIES} keys and items")
        } else if self.size.bytes > MAX_SPELT_OUT_BYTES {
            format!("{} MiB of keys and values", MAX_SPELT_OUT_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(self.refusal(
            line,
            format_args!("with any aliases spelt out, the settings pass the limit of {limit}"),
        ))
    }

    fn refusal(&self, line: u32, reason: fmt::Arguments<'_>) -> Problem {
        let source = self.source(&Entry { line, ..Entry::default() });
        Problem::new(ErrorKind::InvalidSource, format_args!("cannot read {source}: {reason}"))
            .about(None, self.file().map(|file| Location::new(file, line)))
    }

    pub(super) fn entry(&self, id: EntryId) -> &Entry {
        &self.entries[id as usize]
    }

    pub(super) fn entry_mut(&mut self, id: EntryId) -> &mut Entry {
        &mut self.entries[id as usize]
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.len() == 1 && self.entries[0].value.is_none()
    }

    /// The entries that have a value, in the order of their writing.
    pub(super) fn valued(&self) -> impl Iterator<Item = EntryId> {
        (0..).zip(&self.entries).filter(|(_, entry)| entry.value.is_some()).map(|(id, _)| id)
    }

    /// The children whose word folds to `filed`, the latest first.
    pub(super) fn spellings(&self, parent: EntryId, filed: Text) -> impl Iterator<Item = EntryId> {
        let latest = self.index.get(&(parent, filed)).copied();
        std::iter::successors(latest, |&id| self.entry(id).namesake)
    }

    /// Among variables, the entries whose words add up to `filed`, those with fewest words first.
    ///
    /// An underscore may be a dot or a dash, but each dot needs an underscore.
    pub(super) fn run_together(&self, parent: EntryId, filed: &str, into: &mut Vec<EntryId>) {
        let splits_a_number = |end: usize| {
            filed
                .as_bytes()
                .get(end - 1..=end)
                .is_some_and(|pair| pair.iter().all(u8::is_ascii_digit))
        };
        // A break between digits may be left out, as all others may.
        let longest = filed.len().min(2 * self.longest_word);
        for end in (1..=longest).rev().filter(|&end| filed.is_char_boundary(end)) {
            let (word, rest) = filed.split_at(end);
            if word.ends_with('-') || splits_a_number(end) {
                continue;
            }
            let unbroken = word.contains('-').then(|| Text::new(word.replace('-', "")));
            for id in [Text::new(word)]
                .into_iter()
                .chain(unbroken)
                .flat_map(|word| self.spellings(parent, word))
            {
                match rest.trim_start_matches('-') {
                    "" => into.push(id),
                    rest => self.run_together(id, rest, into),
                }
            }
        }
    }

    /// The words on the way down from `above` to `id`.
    pub(super) fn words_between(&self, above: EntryId, id: EntryId) -> Vec<&Text> {
        let upwards = std::iter::successors(Some(id), |&id| Some(self.entry(id).parent));
        let mut words = upwards
            .take_while(|&id| id != above && id != ROOT)
            .map(|id| &self.entry(id).word)
            .to_vec();
        words.reverse();
        words
    }

    /// Whether the words from below `above` down to `id` were written as one name.
    pub(super) fn is_one_name(&self, above: EntryId, id: EntryId) -> bool {
        let upwards = std::iter::successors(Some(id), |&id| Some(self.entry(id).parent));
        !self.entry(above).goes_on
            && upwards.skip(1).take_while(|&id| id != above).all(|id| self.entry(id).goes_on)
    }

    /// The key of an entry, as it is written.
    pub(super) fn key(&self, id: EntryId) -> Key {
        self.words_between(ROOT, id)
            .into_iter()
            .fold(Key::default(), |key, word| key.child(word.clone()))
    }

    pub(super) fn file(&self) -> Option<&str> {
        match &self.origin {
            Origin::File(file) | Origin::EnvFile(file) => Some(file),
            _ => None,
        }
    }

    pub(super) fn source(&self, Entry { line, holder, .. }: &Entry) -> String {
        match &self.origin {
            Origin::Code => "`property(..)` on the builder".to_owned(),
            Origin::Arguments => format!("argument {line}"),
            Origin::Variables => format!("the environment variable {holder}"),
            Origin::EnvFile(file) if !holder.is_empty() => format!("{holder} at {file}:{line}"),
            Origin::EnvFile(file) | Origin::File(file) => format!("{file}:{line}"),
            Origin::Tree if holder.is_empty() => "a configuration tree".to_owned(),
            Origin::Tree => holder.to_string(),
            Origin::Own(name) => name.to_string(),
        }
    }

    pub(super) fn is_arguments(&self) -> bool {
        matches!(self.origin, Origin::Arguments)
    }

    pub(super) fn is_variables(&self) -> bool {
        matches!(self.origin, Origin::Variables | Origin::EnvFile(_))
    }

    /// Whether its values have no placeholders, and are never shown.
    pub(super) fn is_literal(&self) -> bool {
        matches!(self.origin, Origin::Tree | Origin::Own(_))
    }

    /// The first value that was drawn for the entry's `number`th random placeholder.
    pub(super) fn keep_drawn(&self, id: EntryId, number: usize, value: String) -> String {
        let mut drawn = self.drawn.lock().unwrap_or_else(PoisonError::into_inner);
        drawn.entry((id, number)).or_insert(value).clone()
    }
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} ", self.origin)?;
        f.debug_list().entries(self.valued().map(|id| self.key(id).to_string())).finish()
    }
}
