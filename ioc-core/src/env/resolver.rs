//! Expands placeholders, and remembers which properties went into the result.

use std::cell::Cell;
use std::rc::Rc;

use super::cursor::{Content, Cursor};
use super::found::Found;
use super::key::Key;
use super::layer::Form;
use super::limits::{
    MAX_EXPANDED_BYTES, MAX_EXPANSIONS, MAX_NESTING, MAX_PLACEHOLDER_DEPTH, MAX_SEARCH_STEPS,
    MAX_TOTAL_EXPANSIONS,
};
use super::map_entries::map_entries;
use super::placeholder::{self, Piece};
use super::random;
use super::slips;
use super::stack::Stack;
use super::value::{ConfigValue, Repr, ValueShape};
use crate::error::{BoxError, ErrorKind, Problem, wording};
use crate::support::{HIDDEN, PushAll, ToVec, holds_secret, looks_secret, short_type_name};

/// How many keys are searched for one that a missing key may be a slip for.
const MOST_SEARCHED: usize = 10_000;

/// Resolves one value.
pub(crate) struct Resolver<'e> {
    stack: &'e Stack,
    /// The properties whose text is being expanded, outermost first, each with the number of
    /// random values that it has drawn.
    expanding: Vec<(Found<'e>, usize)>,
    /// The first few properties that were read, with the keys they were asked for by.
    used: Vec<(Key, Found<'e>)>,
    /// The first key whose default was taken.
    defaulted: Option<String>,
    /// Whether anything read so far is a secret.
    is_secret: bool,
    /// Whether the caller's own text is a secret, so that what looks like a key in it may be too.
    hides_own_keys: bool,
    /// The key that the caller's own text names and no source has, if that was the fault.
    missing_key: Option<String>,
    /// Whether that fault comes with hints, which take a search through all keys.
    gives_hints: bool,
    depth: usize,
    /// The placeholders expanded for the current text.
    expansions: usize,
    spent: Rc<Spent>,
}

/// What placeholders have cost so far. All the values of one struct share it.
#[derive(Default)]
pub(super) struct Spent {
    expansions: Cell<usize>,
    bytes: Cell<usize>,
    steps: Cell<usize>,
}

#[cfg(feature = "config")]
impl Spent {
    pub(super) fn reset(&self) {
        self.expansions.set(0);
        self.bytes.set(0);
        self.steps.set(0);
    }
}

type Result<T> = std::result::Result<T, Problem>;

impl<'e> Resolver<'e> {
    pub(super) fn new(stack: &'e Stack, spent: Rc<Spent>) -> Self {
        Self {
            stack,
            expanding: Vec::new(),
            used: Vec::new(),
            defaulted: None,
            is_secret: false,
            hides_own_keys: false,
            missing_key: None,
            gives_hints: true,
            depth: 0,
            expansions: 0,
            spent,
        }
    }

    pub(crate) fn without_hints(self) -> Self {
        Self { gives_hints: false, ..self }
    }

    pub(crate) fn missing_key(&self) -> Option<&str> {
        self.missing_key.as_deref()
    }

    /// Treats the value as a secret if `name` looks like one.
    pub(crate) fn under(&mut self, name: &str) {
        self.is_secret |= looks_secret(name);
    }

    /// Treats the value as a secret if the entry is one, or holds one.
    #[cfg(feature = "config")]
    pub(super) fn beside(&mut self, found: Found<'_>) {
        self.is_secret |= found.is_secret() || holds_secret(found.text());
    }

    /// Expands a text that a definition gives. Unlike one in an annotation, it may be a secret.
    pub(crate) fn given(&mut self, text: &str, shape: ValueShape) -> Result<ConfigValue> {
        let is_lone = matches!(placeholder::pieces(text)[..], [Piece::Placeholder(_)]);
        self.hides_own_keys = self.is_secret && !is_lone;
        self.value(text, shape)
    }

    /// Expands a text. One that is a lone placeholder keeps the structure of what it finds.
    pub(crate) fn value(&mut self, text: &str, shape: ValueShape) -> Result<ConfigValue> {
        if !text.contains("${") {
            return Ok(text.into());
        }
        if self.depth == 0 {
            self.expansions = 0;
        }
        let pieces = placeholder::pieces(text);
        if let [Piece::Placeholder(body)] = pieces[..] {
            return self.placeholder(body, shape);
        }
        let mut expanded = String::new();
        for piece in pieces {
            match piece {
                Piece::Literal(literal) => expanded.push_str(literal),
                Piece::Placeholder(body) => {
                    let value = self.placeholder(body, ValueShape::Text)?;
                    expanded.push_str(&self.as_text(&value)?);
                }
            }
        }
        Ok(expanded.into())
    }

    pub(crate) fn text(&mut self, text: &str) -> Result<String> {
        let value = self.value(text, ValueShape::Text)?;
        self.as_text(&value)
    }

    fn as_text(&self, value: &ConfigValue) -> Result<String> {
        self.convert(value, "text", |value| Ok(value.text()?.into_owned()))
    }

    pub(super) fn property(&mut self, key: &str, shape: ValueShape) -> Result<Option<ConfigValue>> {
        let mut cursor = self.stack.at(key);
        // `port: ${PORT}` means the variable, and not itself.
        if !key.contains(char::is_lowercase)
            && cursor.value().is_some_and(|found| self.is_expanding(found))
        {
            let variables =
                cursor.finds().iter().copied().filter(|found| found.layer.is_variables());
            cursor = cursor.with(variables.filter(|found| !self.is_expanding(*found)).to_vec());
        }
        match self.read(&cursor, shape)? {
            None => self.random(key),
            value => Ok(value),
        }
    }

    fn is_expanding(&self, found: Found<'_>) -> bool {
        self.expanding.iter().any(|(outer, _)| outer.is(found))
    }

    /// A property keeps the values that it drew.
    fn random(&mut self, key: &str) -> Result<Option<ConfigValue>> {
        let Some(drawn) = random::draw(key) else { return Ok(None) };
        let mut drawn = drawn.map_err(|reason| {
            self.unresolved(format!("no value for `{}`: {reason}", wording::excerpt(key)))
        })?;
        if let Some((holder, count)) = self.expanding.last_mut() {
            drawn = holder.layer.keep_drawn(holder.id, *count, drawn);
            *count += 1;
        }
        Ok(Some(drawn.into()))
    }

    fn placeholder(&mut self, body: &str, shape: ValueShape) -> Result<ConfigValue> {
        self.depth += 1;
        self.expansions += 1;
        self.spent.expansions.update(|expansions| expansions + 1);
        self.spent.steps.update(|steps| steps + self.stack.steps_to(body));
        self.spend(body.len())?;
        let value = self.look_up(body, shape);
        self.depth -= 1;
        value
    }

    fn look_up(&mut self, body: &str, shape: ValueShape) -> Result<ConfigValue> {
        let (key, default) = placeholder::key_and_default(body);
        if default.is_some()
            && let Some(value) = self.read(&self.stack.at(body), shape)?
        {
            return Ok(value);
        }
        let key = self.text(&key)?;
        self.under(&key);
        let found = if key.is_empty() { None } else { self.property(&key, shape)? };
        match (found, default) {
            (Some(value), _) => {
                default.into_iter().for_each(|default| mention(self.stack, default));
                Ok(value)
            }
            (None, Some(default)) => {
                if !self.hides_key(&key) {
                    self.defaulted.get_or_insert(key);
                }
                self.value(default, shape)
            }
            (None, None) if self.stack.is_lenient => Ok(format!("${{{body}}}").into()),
            (None, None) => {
                self.missing_key = self.expanding.is_empty().then(|| key.clone());
                Err(if self.gives_hints || self.missing_key.is_none() || self.hides_key(&key) {
                    self.missing(&key)
                } else {
                    self.no_value(&key)
                })
            }
        }
    }

    pub(super) fn read(
        &mut self,
        cursor: &Cursor<'e>,
        shape: ValueShape,
    ) -> Result<Option<ConfigValue>> {
        if shape == ValueShape::Map {
            return self.map_or_pairs(cursor);
        }
        match cursor.take(shape == ValueShape::List)? {
            Some(Content::Value(found)) => self.entry(&cursor.key, found, shape).map(Some),
            Some(Content::List(items)) => self.list(&items).map(Some),
            None => Ok(None),
        }
    }

    fn list(&mut self, items: &[Cursor<'e>]) -> Result<ConfigValue> {
        let items = items.iter().map(|item| match self.read(item, ValueShape::Text)? {
            Some(value) => Ok(value),
            None => self.map(item),
        });
        items.collect::<Result<_>>().map(ConfigValue::list)
    }

    fn map_or_pairs(&mut self, cursor: &Cursor<'e>) -> Result<Option<ConfigValue>> {
        let has_children = cursor.finds().iter().any(|found| found.children().next().is_some());
        match cursor.value() {
            Some(found) if !has_children => {
                cursor.mark_read();
                self.entry(&cursor.key, found, ValueShape::Map).map(Some)
            }
            _ => cursor.exists().then(|| self.map(cursor)).transpose(),
        }
    }

    fn map(&mut self, cursor: &Cursor<'e>) -> Result<ConfigValue> {
        let mut entries = Vec::new();
        for (name, child) in map_entries(cursor)?.into_iter().filter(|(_, child)| !child.is_cleared)
        {
            if self.depth > 0 {
                self.spend(name.len())?;
            }
            let value = self.read(&child, ValueShape::Text)?;
            // `level.app = warn` and `level.app.db = debug` make `app` a value and a map.
            let is_map = value.is_none() || child.named_children().next().is_some();
            entries.push_all(value.map(|value| (name.to_string(), value)));
            if is_map {
                entries.push((name.to_string(), self.map(&child)?));
            }
        }
        Ok(ConfigValue::map(entries))
    }

    /// The value of an entry, which was asked for as `key`.
    pub(super) fn entry(
        &mut self,
        key: &Key,
        found: Found<'e>,
        shape: ValueShape,
    ) -> Result<ConfigValue> {
        self.is_secret |= found.is_secret() || key.is_secret();
        let is_same = |other: &Found<'_>| other.is(found);
        if let Some(start) = self.expanding.iter().position(|(outer, _)| is_same(outer)) {
            let keys =
                self.expanding[start..].iter().map(|(outer, _)| outer.key()).chain([found.key()]);
            return Err(self.unresolved(format!("placeholder loop: {}", wording::chain(keys))));
        }
        if self.used.len() < wording::MOST_LISTED
            && !self.used.iter().any(|(_, used)| is_same(used))
        {
            self.used.push((key.clone(), found));
        }
        // The values that the caller asks for are as large as their files allow.
        if !self.expanding.is_empty() {
            self.spend(found.text().len() + size_of::<ConfigValue>())?;
        }
        if matches!(found.form(), Some(Form::Null | Form::Blank)) {
            return Ok(ConfigValue(Repr::Null));
        }
        if found.layer.is_literal() {
            return Ok(found.text().into());
        }
        self.expanding.push((found, 0));
        let value = self.value(found.text(), shape);
        self.expanding.pop();
        value
    }

    fn spend(&self, bytes: usize) -> Result<()> {
        self.spent.bytes.update(|spent| spent + bytes);
        let limit = if self.depth > MAX_PLACEHOLDER_DEPTH {
            format!("nest more than {MAX_PLACEHOLDER_DEPTH} levels deep")
        } else if self.expansions > MAX_EXPANSIONS {
            format!("expand more than {MAX_EXPANSIONS} times in one text")
        } else if self.spent.expansions.get() > MAX_TOTAL_EXPANSIONS {
            format!("expand more than {MAX_TOTAL_EXPANSIONS} times")
        } else if self.spent.steps.get() > MAX_SEARCH_STEPS {
            format!("take more than {MAX_SEARCH_STEPS} steps through the sources")
        } else if self.spent.bytes.get() > MAX_EXPANDED_BYTES {
            format!("expand to more than {} MiB", MAX_EXPANDED_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(self.unresolved(format!("placeholders {limit}, which is the limit")))
    }

    fn unresolved(&self, summary: String) -> Problem {
        let within =
            |(found, _): &(Found<'_>, _)| format!("in `{}`, from {}", found.key(), found.source());
        Problem::new(ErrorKind::UnresolvedPlaceholder, summary)
            .about(None, self.expanding.last().and_then(|(found, _)| found.location()))
            .facts(wording::abridged(self.expanding.iter().map(within)))
    }

    /// In a secret, what looks like a key may be part of the secret; unless it names a secret.
    fn hides_key(&self, key: &str) -> bool {
        let is_in_secret =
            self.hides_own_keys || self.expanding.iter().any(|(found, _)| found.is_secret());
        let is_a_name = key.chars().all(|c| c.is_alphanumeric() || "._-".contains(c));
        is_in_secret && !(is_a_name && looks_secret(key))
    }

    pub(super) fn no_value(&self, key: &str) -> Problem {
        self.unresolved(format!("no value for the property `{}`", wording::excerpt(key)))
            .for_lack_of(Some(key))
    }

    pub(crate) fn missing(&self, key: &str) -> Problem {
        if self.hides_key(key) {
            return self
                .unresolved("a placeholder in a secret has no value".to_owned())
                .for_lack_of(Some(HIDDEN))
                .help("write `\\${` for a literal `${`");
        }
        if !self.expanding.is_empty() && !key.contains(char::is_lowercase) {
            return self.no_value(key).help("set the variable, or give it a default");
        }
        self.with_hints(self.no_value(key), key)
    }

    /// Adds what may explain why a key has no value.
    pub(super) fn with_hints(&self, problem: Problem, key: &str) -> Problem {
        let cursor = self.stack.at(key);
        let is_table = |found: &&Found<'_>| !found.layer.is_variables() && found.form().is_none();
        if let Some(table) = cursor.finds().iter().find(is_table) {
            return problem
                .for_lack_of(None)
                .note(format_args!("it is a table, not a value, in {}", table.source()));
        }
        let root = self.stack.root();
        let everything =
            root.finds().iter().flat_map(|root| root.layer.valued().map(|id| root.layer.key(id)));
        match wording::nearest(key, everything.take(MOST_SEARCHED).map(|key| key.to_string())) {
            Some(near) if let Some(found) = self.stack.at(&near).first() => problem.help(
                format_args!("`{near}` is set, by {}; is one of the two misspelt?", found.source()),
            ),
            _ => {
                let mut files = self.stack.layers.iter().filter_map(|layer| layer.file()).to_vec();
                files.dedup();
                let asking = if files.is_empty() {
                    "; name some with `config_dir(..)` on the builder"
                } else {
                    ""
                };
                problem
                    .note(format_args!("files read: {}{asking}", wording::list(files)))
                    .help("set it, or give it a default")
            }
        }
    }

    /// Says what type the value is for, by its test of a value.
    pub(super) fn note_reader(&self, accepts: impl Fn(&ConfigValue) -> bool) {
        self.used.iter().for_each(|(_, found)| slips::note_reader(*found, &accepts));
    }

    /// Converts a resolved value, and on failure says where the value came from.
    pub(crate) fn convert<T>(
        &self,
        value: &ConfigValue,
        wanted: &str,
        convert: impl FnOnce(&ConfigValue) -> std::result::Result<T, BoxError>,
    ) -> Result<T> {
        convert(value).map_err(|cause| self.unconvertible(value, Some(wanted), cause))
    }

    /// `wanted` is the name of the type, where that is known.
    pub(super) fn unconvertible(
        &self,
        value: &ConfigValue,
        wanted: Option<&str>,
        cause: BoxError,
    ) -> Problem {
        let is_part_of_one = self.used.iter().any(|(_, found)| holds_secret(found.text()));
        let is_secret = self.is_secret || is_part_of_one || value.holds_secret();
        let shown = match &value.0 {
            _ if is_secret => HIDDEN.to_owned(),
            Repr::Text(text) => format!("`{}`", wording::excerpt(text)),
            Repr::Absent | Repr::Null => "null".to_owned(),
            Repr::List(_) => "a list".to_owned(),
            Repr::Map(_) => "a map".to_owned(),
        };
        let target = wanted.map(|wanted| format!(" to `{}`", short_type_name(wanted)));
        let summary = format!("cannot convert {shown}{}", target.unwrap_or_default());
        // A parser's complaint often quotes its input.
        let problem = if is_secret {
            Problem::new(ErrorKind::Conversion, summary)
                .note("the value is hidden because it may be a secret")
        } else {
            let reason = wording::excerpt_of(&cause.to_string(), 400);
            Problem::new(ErrorKind::Conversion, format_args!("{summary}: {reason}"))
                .caused_by(cause)
        };
        let flags = self.used.iter().filter(|(_, found)| found.entry().precedes_a_word);
        let problem =
            flags.fold(problem, |problem, (_, flag)| problem.help(slips::join_the_value(*flag)));
        let sources =
            self.used.iter().map(|(key, found)| format!("`{key}` comes from {}", found.source()));
        problem
            .about(None, self.used.first().and_then(|(_, found)| found.location()))
            .facts(sources)
            .facts(
                self.defaulted
                    .iter()
                    .map(|key| format!("`{key}` is not set, so its default was taken")),
            )
    }
}

/// Counts the keys that a text names as read, without expanding it.
pub(super) fn mention(stack: &Stack, text: &str) {
    fn within(stack: &Stack, text: &str, depth: usize) {
        if depth > MAX_NESTING || !text.contains("${") {
            return;
        }
        for piece in placeholder::pieces(text) {
            let Piece::Placeholder(body) = piece else { continue };
            let (key, default) = placeholder::key_and_default(body);
            // Of a key that is itself computed, only the start is known.
            let known = key
                .split_once("${")
                .map_or(&*key, |(start, _)| start.rsplit_once('.').map_or("", |(above, _)| above));
            if !known.is_empty() {
                stack.at(known).mark_whole();
            }
            [&*key].into_iter().chain(default).for_each(|part| within(stack, part, depth + 1));
        }
    }
    within(stack, text, 0);
}
