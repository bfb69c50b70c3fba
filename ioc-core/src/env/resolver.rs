//! Expands placeholders, and remembers which properties went into the result.

use super::cursor::{Content, Cursor};
use super::key::{HIDDEN, Key, looks_secret};
use super::layer::{Form, Found};
use super::limits::{MAX_EXPANDED_BYTES, MAX_EXPANSIONS, MAX_PLACEHOLDER_DEPTH};
use super::placeholder::{self, Piece};
use super::value::Repr;
use super::{ConfigValue, Environment, ValueShape};
use crate::error::{BoxError, ErrorKind, Problem, wording};
use crate::support::short_type_name;

/// Resolves one value.
pub(crate) struct Resolver<'e> {
    environment: &'e Environment,
    /// The properties whose text is being expanded, outermost first.
    expanding: Vec<Found<'e>>,
    /// The first few properties that were read, with the keys they were asked for by.
    used: Vec<(Key, Found<'e>)>,
    /// The first key whose default was taken.
    defaulted: Option<String>,
    /// Whether anything read so far is a secret.
    secret: bool,
    /// The key that the caller's own text names and no source has, if that was the fault.
    missing_key: Option<String>,
    /// Whether that fault comes with hints, which take a search through all keys.
    gives_hints: bool,
    depth: usize,
    expansions: usize,
    bytes: usize,
}

type Result<T> = std::result::Result<T, Problem>;

impl<'e> Resolver<'e> {
    /// `target` names what the value is for, which may mark it as a secret.
    pub(crate) fn new(environment: &'e Environment, target: &str) -> Self {
        Self {
            environment,
            expanding: Vec::new(),
            used: Vec::new(),
            defaulted: None,
            secret: looks_secret(target),
            missing_key: None,
            gives_hints: true,
            depth: 0,
            expansions: 0,
            bytes: 0,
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
        self.secret |= looks_secret(name);
    }

    /// Expands a text. One that is a lone placeholder keeps the structure of what it finds.
    pub(crate) fn value(&mut self, text: &str, shape: ValueShape) -> Result<ConfigValue> {
        if self.depth == 0 {
            (self.expansions, self.bytes) = (0, 0);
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
        self.read(&self.environment.cursor(key), shape)
    }

    fn placeholder(&mut self, body: &str, shape: ValueShape) -> Result<ConfigValue> {
        self.depth += 1;
        self.expansions += 1;
        self.bytes += body.len();
        self.check_limits()?;
        let value = self.look_up(body, shape);
        self.depth -= 1;
        value
    }

    fn look_up(&mut self, body: &str, shape: ValueShape) -> Result<ConfigValue> {
        let (key, default) = placeholder::key_and_default(body);
        if default.is_some()
            && let Some(value) = self.property(body, shape)?
        {
            return Ok(value);
        }
        let key = self.text(&key)?;
        self.under(&key);
        let found = if key.is_empty() { None } else { self.property(&key, shape)? };
        match (found, default) {
            (Some(value), _) => Ok(value),
            (None, Some(default)) => {
                if !self.is_inside_secret() {
                    self.defaulted.get_or_insert(key);
                }
                self.value(default, shape)
            }
            (None, None) if self.environment.lenient => Ok(format!("${{{body}}}").into()),
            (None, None) => {
                self.missing_key = self.expanding.is_empty().then(|| key.clone());
                Err(if self.gives_hints || self.missing_key.is_none() {
                    self.missing(&key)
                } else {
                    self.no_value(&key)
                })
            }
        }
    }

    fn read(&mut self, cursor: &Cursor<'e>, shape: ValueShape) -> Result<Option<ConfigValue>> {
        let content = cursor.content(shape == ValueShape::List)?;
        match content {
            Some(Content::Leaf(found))
                if shape != ValueShape::Map || cursor.children().is_empty() =>
            {
                self.leaf(&cursor.key, found, shape).map(Some)
            }
            Some(Content::List(items)) if shape != ValueShape::Map => self.list(&items).map(Some),
            _ if shape == ValueShape::Map && cursor.exists() => self.map(cursor).map(Some),
            _ => Ok(None),
        }
    }

    fn list(&mut self, items: &[Cursor<'e>]) -> Result<ConfigValue> {
        let items = items.iter().map(|item| match self.read(item, ValueShape::Text)? {
            Some(value) => Ok(value),
            None => self.map(item),
        });
        items.collect::<Result<_>>().map(ConfigValue::list)
    }

    fn map(&mut self, cursor: &Cursor<'e>) -> Result<ConfigValue> {
        let mut entries = Vec::new();
        for name in cursor.children() {
            let child = cursor.child(name);
            let value = self.read(&child, ValueShape::Text)?;
            // `level.app = warn` and `level.app.db = debug` make `app` a value and a map.
            let is_map = value.is_none()
                || child.children().iter().any(|name| super::key::index(name).is_none());
            entries.extend(value.map(|value| (name.to_owned(), value)));
            if is_map {
                entries.push((name.to_owned(), self.map(&child)?));
            }
        }
        Ok(ConfigValue::map(entries))
    }

    pub(super) fn leaf(
        &mut self,
        key: &Key,
        found: Found<'e>,
        shape: ValueShape,
    ) -> Result<ConfigValue> {
        self.secret |= found.entry.key.is_secret() || key.is_secret();
        let same = |other: &Found<'_>| std::ptr::eq(other.entry, found.entry);
        if let Some(start) = self.expanding.iter().position(same) {
            let keys = self.expanding[start..].iter().chain([&found]).map(|found| &found.entry.key);
            return Err(self.unresolved(format!("placeholder loop: {}", wording::chain(keys))));
        }
        if self.used.len() < wording::MOST_LISTED && !self.used.iter().any(|(_, used)| same(used)) {
            self.used.push((key.clone(), found));
        }
        if found.entry.form == Form::Null {
            return Ok(ConfigValue(Repr::Null));
        }
        // The values that the caller asks for are as large as their files allow.
        if !self.expanding.is_empty() {
            self.bytes += found.entry.text.len();
            self.check_limits()?;
        }
        self.expanding.push(found);
        let value = self.value(&found.entry.text, shape);
        self.expanding.pop();
        value
    }

    fn check_limits(&self) -> Result<()> {
        let limit = if self.depth > MAX_PLACEHOLDER_DEPTH {
            format!("nest more than {MAX_PLACEHOLDER_DEPTH} levels deep")
        } else if self.expansions > MAX_EXPANSIONS {
            format!("expand more than {MAX_EXPANSIONS} times")
        } else if self.bytes > MAX_EXPANDED_BYTES {
            format!("expand to more than {} MiB", MAX_EXPANDED_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(self.unresolved(format!("placeholders {limit}, which is the limit")))
    }

    fn unresolved(&self, summary: String) -> Problem {
        let within =
            |found: &Found<'_>| format!("in `{}`, from {}", found.entry.key, found.source());
        Problem::new(ErrorKind::UnresolvedPlaceholder, summary)
            .about(None, self.expanding.last().and_then(Found::location))
            .facts(wording::abridged(self.expanding.iter().map(within)))
    }

    /// What looks like a key there is part of the secret.
    fn is_inside_secret(&self) -> bool {
        self.expanding.iter().any(|found| found.entry.key.is_secret())
    }

    fn no_value(&self, key: &str) -> Problem {
        self.unresolved(format!("no value for the property `{}`", wording::excerpt(key)))
    }

    pub(crate) fn missing(&self, key: &str) -> Problem {
        if self.is_inside_secret() {
            return self
                .unresolved("a placeholder in a secret has no value".to_owned())
                .help("write `\\${` for a literal `${`");
        }
        let problem = self.no_value(key);

        let cursor = self.environment.cursor(key);
        if let Some(below) = cursor.all().find(|found| !found.layer.is_variables()) {
            return problem.note(format_args!("it is a table, not a value, in {}", below.source()));
        }
        let everything = cursor.at(Key::default());
        match wording::nearest(key, everything.all().map(|found| found.entry.key.to_string())) {
            Some(near) => {
                let source = self.environment.source_of(&near).unwrap_or_default();
                problem
                    .help(format_args!("`{near}` is set, by {source}; is one of the two misspelt?"))
            }
            None => {
                let files = self.environment.layers.iter().filter_map(|layer| layer.file());
                problem
                    .note(format_args!("files read: {}", wording::list(files)))
                    .help("set it, or give it a default")
            }
        }
    }

    /// Converts a resolved value, and on failure says where the value came from.
    pub(crate) fn convert<T>(
        &self,
        value: &ConfigValue,
        wanted: &str,
        convert: impl FnOnce(&ConfigValue) -> std::result::Result<T, BoxError>,
    ) -> Result<T> {
        convert(value).map_err(|cause| self.unconvertible(value, wanted, cause))
    }

    pub(super) fn unconvertible(
        &self,
        value: &ConfigValue,
        wanted: &str,
        cause: BoxError,
    ) -> Problem {
        let shown = match &value.0 {
            _ if self.secret => HIDDEN.to_owned(),
            Repr::Text(text) => format!("`{}`", wording::excerpt(text)),
            Repr::Absent | Repr::Null => "null".to_owned(),
            Repr::List(_) => "a list".to_owned(),
            Repr::Map(_) => "a map".to_owned(),
        };
        let summary = format!("cannot convert {shown} to `{}`", short_type_name(wanted));
        // A parser's complaint often quotes its input.
        let problem = if self.secret {
            Problem::new(ErrorKind::Conversion, summary)
                .note("the value is hidden because its name suggests a secret")
        } else {
            Problem::new(ErrorKind::Conversion, format_args!("{summary}: {cause}")).caused_by(cause)
        };
        problem
            .about(None, self.used.first().and_then(|(_, found)| found.location()))
            .facts(
                self.used
                    .iter()
                    .map(|(key, found)| format!("`{key}` comes from {}", found.source())),
            )
            .facts(
                self.defaulted
                    .iter()
                    .map(|key| format!("`{key}` is not set, so its default was taken")),
            )
    }
}
