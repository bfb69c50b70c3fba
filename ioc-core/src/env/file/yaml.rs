use std::borrow::Cow;

use saphyr_parser::{Event, Parser, ScalarStyle, StrInput, Tag};

use super::source::SourceFile;
use super::syntax::{Kind, Node, check_count, check_depth};
use crate::env::layer::Form;
use crate::error::{Problem, Warnings};
use crate::support::{Map, Set, Text};

/// The tags of YAML's own types. None of them changes what a setting is.
const KNOWN_TAGS: [&str; 13] = [
    "str",
    "int",
    "float",
    "bool",
    "null",
    "map",
    "seq",
    "binary",
    "timestamp",
    "set",
    "omap",
    "pairs",
    "merge",
];

/// Within brackets the parser may hold back every token until it has seen the last.
const MAX_PUNCTUATION: usize = 1_000_000;

/// The file's documents, in order.
pub(super) fn parse(file: &SourceFile, warnings: &mut Warnings) -> Result<Vec<Node>, Problem> {
    if let Some((offset, _)) =
        file.text.match_indices([',', '[', '{', ':', '&', '!', '?']).nth(MAX_PUNCTUATION)
    {
        let reason = format!("it passes the limit of {MAX_PUNCTUATION} punctuation marks");
        return Err(file.fault(file.line_at(offset), reason));
    }
    let events = Parser::new_from_str(&file.text);
    let mut reader = Reader { file, events, anchors: Map::default(), count: 0, warnings };
    std::iter::from_fn(|| reader.node(0, false).transpose()).collect()
}

struct Reader<'a> {
    file: &'a SourceFile,
    events: Parser<'a, StrInput<'a>>,
    anchors: Map<usize, Node>,
    /// The values of all documents so far, with aliases spelt out.
    count: usize,
    warnings: &'a mut Warnings,
}

impl Reader<'_> {
    /// The next node, or `None` at the end of the enclosing one.
    fn node(&mut self, depth: usize, is_key: bool) -> Result<Option<Node>, Problem> {
        let file = self.file;
        while let Some(event) = self.events.next_event() {
            let (event, span) =
                event.map_err(|error| file.fault(error.marker().line() as u32, error.info()))?;
            let mut line = span.start.line() as u32;
            check_depth(file, depth, line)?;
            let (kind, anchor) = match event {
                Event::SequenceEnd | Event::MappingEnd | Event::StreamEnd => break,
                Event::Alias(anchor) => {
                    let node = self.anchors.get(&anchor).cloned();
                    let node = node
                        .ok_or_else(|| file.fault(line, "an alias stands inside its own anchor"))?;
                    return self.count(node.weight(), line).map(|()| Some(node));
                }
                Event::Scalar(text, style, anchor, tag) => {
                    if text.is_empty() && style == ScalarStyle::Plain {
                        line = self.line_before(line, span.start.col());
                    }
                    let form = form(&text, style, self.checked(tag, line)?.as_deref());
                    if form == Form::Blank && anchor != 0 {
                        self.warn_of_anchor(line);
                    }
                    let text = if matches!(form, Form::Null | Form::Blank) && !is_key {
                        ""
                    } else {
                        &text
                    };
                    (Kind::Scalar(Text::new(text), form), anchor)
                }
                Event::SequenceStart(anchor, tag) => {
                    self.checked(tag, line)?;
                    let items = std::iter::from_fn(|| self.node(depth + 1, false).transpose());
                    (Kind::List(items.collect::<Result<_, _>>()?), anchor)
                }
                Event::MappingStart(anchor, tag) => {
                    self.checked(tag, line)?;
                    (Kind::Map(self.entries(depth)?.into()), anchor)
                }
                _ => continue,
            };
            self.count(usize::from(!is_key), line)?;
            let mut node = Node::new(file, line, kind)?;
            if anchor != 0 {
                self.anchors.insert(anchor, node.clone());
                node.is_anchored = true;
            }
            return Ok(Some(node));
        }
        Ok(None)
    }

    fn count(&mut self, values: usize, line: u32) -> Result<(), Problem> {
        self.count += values;
        check_count(self.file, self.count, line)
    }

    /// An empty value is placed at whatever follows it. This is the line of what precedes it.
    fn line_before(&self, line: u32, column: usize) -> u32 {
        let is_empty = |text: &str| text.trim().is_empty() || text.trim_start().starts_with('#');
        let text = self.file.line(line);
        if text.chars().take(column).any(|c| !c.is_whitespace()) {
            return line;
        }
        (1..line).rev().find(|&earlier| !is_empty(self.file.line(earlier))).unwrap_or(line)
    }

    /// The name of a known tag. An unknown one is not quoted, since it may be a password.
    fn checked(&self, tag: Option<Cow<'_, Tag>>, line: u32) -> Result<Option<String>, Problem> {
        match tag.as_deref() {
            None => Ok(None),
            Some(tag) if tag.is_yaml_core_schema() && KNOWN_TAGS.contains(&&*tag.suffix) => {
                Ok(Some(tag.suffix.clone()))
            }
            // A lone `!` only says that what follows is no number or flag.
            Some(tag) if tag.handle.is_empty() && tag.suffix == "!" => Ok(Some("str".to_owned())),
            Some(_) => Err(self
                .file
                .fault(
                    line,
                    "a value starts with `!`, which makes it a tag, and the tag is unknown",
                )
                .help("if it is text, put it in quotes")),
        }
    }

    fn warn_of_anchor(&mut self, line: u32) {
        let warning =
            Problem::no_effect("a value starts with `&`, which makes it an anchor with no value");
        self.warnings.push(
            warning.at(self.file.place(line).location()).help("if it is text, put it in quotes"),
        );
    }

    /// A mapping's own entries, and then those that `<<` merges in.
    fn entries(&mut self, depth: usize) -> Result<Vec<(Text, Node)>, Problem> {
        let (mut entries, mut merged) = (Vec::new(), Vec::new());
        while let Some(key) = self.node(depth + 1, true)?
            && let Some(value) = self.node(depth + 1, false)?
        {
            match (key.kind, &value.kind) {
                (Kind::Scalar(name, Form::Loose), Kind::List(maps)) if name == "<<" => {
                    merged.extend(maps.iter().cloned())
                }
                (Kind::Scalar(name, Form::Loose), _) if name == "<<" => merged.push(value),
                (Kind::Scalar(name, _), _) => entries.push((name, value)),
                _ => return Err(self.file.fault(key.line, "a key must be plain text")),
            }
        }
        if !merged.is_empty() {
            let mut taken: Set<_> = entries.iter().map(|(name, _)| name.clone()).collect();
            for map in &merged {
                let Kind::Map(more) = &map.kind else {
                    return Err(self.file.fault(map.line, "`<<` merges mappings only"));
                };
                entries.extend(more.iter().filter(|(name, _)| taken.insert(name.clone())).cloned());
            }
        }
        Ok(entries)
    }
}

fn form(text: &str, style: ScalarStyle, tag: Option<&str>) -> Form {
    match (text, tag) {
        (_, Some("null")) => Form::Null,
        (_, Some("int" | "float" | "bool")) => Form::Typed,
        (_, Some("str" | "binary" | "timestamp")) => Form::Quoted,
        _ if style != ScalarStyle::Plain => Form::Quoted,
        ("", _) => Form::Blank,
        ("~" | "null" | "Null" | "NULL", _) => Form::Null,
        _ => Form::Loose,
    }
}
