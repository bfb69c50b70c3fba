//! Parses a file within the limits, and reads its elements strictly.

use std::fmt::Display;

use roxmltree::{Document, Node, ParsingOptions};

use crate::env::MAX_NESTING;
use crate::env::file::{MAX_FILE_BYTES, SourceFile};
use crate::error::{Place, Problem, wording};
use crate::support::{Arrange, Map};

const SCHEMAS: &str = "http://www.springframework.org/schema/";
const IGNORED: [&str; 2] =
    ["http://www.w3.org/2001/XMLSchema-instance", "http://www.w3.org/XML/1998/namespace"];

pub(super) type Result<T> = std::result::Result<T, Problem>;

pub(super) fn parse(file: &SourceFile) -> Result<Document<'_>> {
    check_entities(file)?;
    // With no resolver, a reference to an external entity is an error rather than a read.
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    // People leave blank lines before the declaration, where XML allows none.
    let blank = file.text.len() - file.text.trim_start().len();
    let document = Document::parse_with_options(&file.text[blank..], options).map_err(|error| {
        let line = match error {
            roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                file.line_at(file.text.trim_end().len())
            }
            _ => error.pos().row + file.line_at(blank) - 1,
        };
        file.fault(line, reason(&error))
    })?;
    match document
        .descendants()
        .find(|node| node.is_element() && node.ancestors().nth(MAX_NESTING + 1).is_some())
    {
        Some(node) => Err(file.fault(
            Element { node, file }.place().line,
            format_args!("it nests past the limit of {MAX_NESTING} levels"),
        )),
        None => Ok(document),
    }
}

/// It quotes nothing that may be part of a value: a password with a `&` or a `<` is a common cause.
fn reason(error: &roxmltree::Error) -> String {
    use roxmltree::Error::*;

    const ESCAPES: &str = "in text, write `&amp;` for `&` and `&lt;` for `<`";
    match error {
        UnknownEntityReference(..) => format!("it refers to an unknown entity; {ESCAPES}"),
        UnexpectedCloseTag(..) => format!("an end tag does not match its start tag; {ESCAPES}"),
        InvalidChar(expected, ..) => format!("expected `{}`; {ESCAPES}", char::from(*expected)),
        InvalidChar2(expected, ..) => format!("expected {expected}; {ESCAPES}"),
        other => {
            let message = other.to_string();
            message.rsplit_once(" at ").map_or(&*message, |(reason, _)| reason).to_owned()
        }
    }
}

/// Adds up what the entity references would expand to, before any is expanded.
fn check_entities(file: &SourceFile) -> Result<()> {
    fn references(text: &str) -> impl Iterator<Item = &str> {
        text.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0))
    }

    let mut values = Map::<&str, Vec<&str>>::default();
    let mut declared = 0;
    for (start, marker) in file.text.match_indices("<!ENTITY") {
        let rest =
            file.text[start + marker.len()..].trim_start().trim_start_matches('%').trim_start();
        let (name, rest) = rest.split_once(char::is_whitespace).unwrap_or_default();
        let mut chars = rest.trim_start().chars();
        let value = chars
            .next()
            .filter(|quote| matches!(quote, '"' | '\''))
            .and_then(|quote| chars.as_str().split(quote).next());
        values.entry(name).or_default().extend(value);
        // Declarations overlap only in a file that is made to.
        declared += name.len() + value.map_or(0, str::len);
        if declared > file.text.len() {
            return Err(file.fault(file.line_at(start), "its entity declarations overlap"));
        }
    }
    // The parser follows references ten levels deep, so that many rounds reach the full sizes.
    let mut sizes = Map::<&str, usize>::default();
    let expanded = |text: &str, sizes: &Map<&str, usize>| {
        references(text)
            .filter_map(|name| sizes.get(name))
            .fold(0, |sum: usize, size| sum.saturating_add(*size))
    };
    for _ in 0..=10 {
        let largest = |values: &[&str]| {
            values.iter().map(|value| expanded(value, &sizes).saturating_add(value.len())).max()
        };
        sizes = values
            .iter()
            .map(|(name, values)| (*name, largest(values).unwrap_or_default()))
            .collect();
    }
    match file.text.find("<!ENTITY").filter(|_| expanded(&file.text, &sizes) > MAX_FILE_BYTES) {
        Some(first) => Err(file.fault(
            file.line_at(first),
            format_args!("its entities expand past the limit of {} MiB", MAX_FILE_BYTES >> 20),
        )),
        None => Ok(()),
    }
}

/// The last part of one of Spring's namespaces. No namespace at all counts as `beans`.
fn vocabulary(namespace: Option<&str>) -> &str {
    namespace
        .filter(|uri| !uri.is_empty())
        .map_or("beans", |uri| uri.strip_prefix(SCHEMAS).unwrap_or(uri))
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    pub(super) node: Node<'a, 'a>,
    pub(super) file: &'a SourceFile,
}

impl<'a> Element<'a> {
    /// Its vocabulary, such as `beans` or `util`, and its local name.
    pub(super) fn kind(&self) -> (&'a str, &'a str) {
        (vocabulary(self.node.tag_name().namespace()), self.node.tag_name().name())
    }

    /// Its name as written.
    fn tag(&self) -> String {
        let prefix = self.node.tag_name().namespace().and_then(|uri| self.node.lookup_prefix(uri));
        format!(
            "{}{}",
            prefix.map(|prefix| format!("{prefix}:")).unwrap_or_default(),
            self.kind().1
        )
    }

    pub(super) fn place(&self) -> Place {
        self.place_at(self.node.range().start)
    }

    fn place_at(&self, offset: usize) -> Place {
        let skipped = self.file.text.len() - self.node.document().input_text().len();
        self.file.place(self.file.line_at(skipped + offset))
    }

    pub(super) fn fault(&self, fault: impl Display) -> Problem {
        Problem::invalid(format_args!("`<{}>` {fault}", self.tag())).at(self.place().location())
    }

    /// For an element that has no place here; `expected` are those that have.
    pub(super) fn unexpected(&self, expected: &[&str]) -> Problem {
        match self.kind() {
            ("beans", name) => {
                let problem = self.fault("is not allowed here").suggest(name, expected);
                if problem.has_hints() {
                    problem
                } else {
                    problem.note(format_args!("allowed are: {}", wording::list(expected)))
                }
            }
            ("aop" | "tx", _) => {
                self.unsupported("write a `MethodInterceptor` or a `#[decorator]`")
            }
            ("util", _) => self.unsupported(
                "`util:` has `list`, `set`, `map` and `properties`; for a \
                 constant, write the value or a `#[bean]`",
            ),
            ("context", _) => self.unsupported(
                "`context:` has `component-scan`, `property-placeholder` and \
                 `annotation-config`; to edit definitions, write a \
                 `BeanFactoryPostProcessor`",
            ),
            _ => self.unsupported(
                "define its beans with `<bean>`, a `#[configuration]` \
                 or an `ImportBeanDefinitionRegistrar`",
            ),
        }
    }

    fn unsupported(&self, alternative: &str) -> Problem {
        let namespace = self.node.tag_name().namespace().unwrap_or_default();
        self.fault(format_args!("of the namespace `{namespace}` is not supported"))
            .help(alternative)
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&'a str> {
        let own = self.node.attributes().find(|attribute| {
            attribute.name() == name && vocabulary(attribute.namespace()) == "beans"
        });
        own.map(|attribute| attribute.value())
    }

    /// An attribute that is there and not blank, trimmed.
    pub(super) fn word(&self, name: &str) -> Option<&'a str> {
        self.attribute(name).map(str::trim).filter(|word| !word.is_empty())
    }

    pub(super) fn required(&self, name: &str) -> Result<&'a str> {
        self.word(name).ok_or_else(|| self.fault(format_args!("needs the attribute `{name}`")))
    }

    /// A list with commas, semicolons or spaces between its items.
    pub(super) fn words(&self, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let list = self.attribute(name).unwrap_or_default();
        list.split(|c: char| matches!(c, ',' | ';') || c.is_whitespace())
            .filter(|word| !word.is_empty())
    }

    /// One of the given words. `default` is the same as none.
    pub(super) fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(word) = self.word(name).filter(|&word| word != "default") else { return Ok(None) };
        let chosen =
            choices.iter().find(|(choice, _)| *choice == word).map(|(_, value)| Some(*value));
        chosen.ok_or_else(|| {
            self.fault(format_args!("cannot have `{name}=\"{word}\"`")).note(format_args!(
                "allowed are: {}",
                wording::list(choices.iter().map(|(choice, _)| choice))
            ))
        })
    }

    pub(super) fn flag(&self, name: &str) -> Result<Option<bool>> {
        self.choice(name, &[("true", true), ("false", false), ("1", true), ("0", false)])
    }

    /// The attributes of the `p:` or `c:` vocabulary, sorted by name.
    pub(super) fn shortcuts(&self, wanted: &str) -> Vec<(&'a str, &'a str, Place)> {
        let own =
            self.node.attributes().filter(|attribute| vocabulary(attribute.namespace()) == wanted);
        let mut shortcuts: Vec<_> = own
            .map(|attribute| {
                (attribute.name(), attribute.value(), self.place_at(attribute.range().start))
            })
            .collect();
        shortcuts.arrange_by_key(|(name, ..)| *name);
        shortcuts
    }

    /// A fault for each attribute that is not among those named.
    pub(super) fn stray_attributes(&self, allowed: &[&str]) -> Vec<Problem> {
        let faults = self.node.attributes().filter_map(|attribute| {
            match (vocabulary(attribute.namespace()), attribute.name()) {
                ("beans", name) if allowed.contains(&name) => None,
                ("p" | "c", _) if self.kind() == ("beans", "bean") => None,
                (namespace, _) if IGNORED.contains(&namespace) => None,
                ("beans", "singleton") => Some(
                    self.fault("has the old attribute `singleton`")
                        .help("write `scope=\"prototype\"`, or nothing"),
                ),
                ("beans", name @ ("name-generator" | "scope-resolver")) => Some(
                    self.fault(format_args!(
                        "cannot have `{name}`, since no class can be loaded by name"
                    ))
                    .help(format_args!(
                        "scan with a `BeanDefinitionScanner`, and give its `{}` a closure",
                        name.replace('-', "_")
                    )),
                ),
                ("beans", name) => Some(
                    self.fault(format_args!("has no attribute `{name}`")).suggest(name, allowed),
                ),
                (_, name) => {
                    let namespace = attribute.namespace().unwrap_or_default();
                    Some(self.fault(format_args!(
                        "has the attribute `{name}` of the namespace \
                         `{namespace}`, which is not supported here"
                    )))
                }
            }
        });
        faults.collect()
    }

    /// A warning if its attributes or its text hold a `#{..}`, which Spring would evaluate.
    pub(super) fn expression(&self) -> Option<Problem> {
        let is_in = |text: &str| text.split_once("#{").is_some_and(|(_, rest)| rest.contains('}'));
        let attribute = self.node.attributes().find(|attribute| is_in(attribute.value()));
        let place = attribute
            .map(|attribute| self.place_at(attribute.range().start))
            .or_else(|| is_in(&self.text()).then(|| self.place()))?;
        let summary = format!("`<{}>` holds a `#{{..}}`, which is taken as plain text", self.tag());
        Some(Problem::no_effect(summary).at(place.location()).help(
            "there is no expression language: write the value, a `${placeholder}`, a `ref` or a `#[bean]`",
        ))
    }

    pub(super) fn elements(&self) -> impl Iterator<Item = Self> + use<'a> {
        let file = self.file;
        self.node.children().filter(Node::is_element).map(move |node| Self { node, file })
    }

    /// The child elements but `<description>`, which may stand anywhere.
    pub(super) fn children(&self) -> impl Iterator<Item = Self> + use<'a> {
        self.elements().filter(|child| child.kind().1 != "description")
    }

    /// Its own text, with CDATA and without comments.
    pub(super) fn text(&self) -> String {
        self.node.children().filter(Node::is_text).filter_map(|node| node.text()).collect()
    }
}

/// Matches a pattern in which `*` stands for any text.
pub(super) fn matches_wildcard(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = tail.rsplit_once('*').unwrap_or(("", tail));
    let between = text.strip_prefix(head).and_then(|rest| rest.strip_suffix(last));
    between
        .and_then(|rest| {
            middle.split('*').try_fold(rest, |rest, part| Some(rest.split_once(part)?.1))
        })
        .is_some()
}
