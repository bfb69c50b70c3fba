use std::rc::Rc;

use saphyr_parser::{Event, Parser, ScalarStyle, StrInput};

use super::source::SourceFile;
use super::tree::{Kind, Tree};
use crate::env::layer::Form;
use crate::error::Problem;
use crate::support::{Map, Set};

/// The file's documents, in order.
pub(super) fn parse(file: &SourceFile) -> Result<Vec<Tree>, Problem> {
    let mut reader =
        Reader { file, events: Parser::new_from_str(&file.text), anchors: Map::default() };
    std::iter::from_fn(|| reader.node(0).transpose()).collect()
}

struct Reader<'a> {
    file: &'a SourceFile,
    events: Parser<'a, StrInput<'a>>,
    anchors: Map<usize, Tree>,
}

impl Reader<'_> {
    /// The next node, or `None` at the end of the enclosing one.
    fn node(&mut self, depth: usize) -> Result<Option<Tree>, Problem> {
        let file = self.file;
        while let Some(event) = self.events.next_event() {
            let (event, span) =
                event.map_err(|error| file.fault(error.marker().line() as u32, error.info()))?;
            let line = span.start.line() as u32;
            file.check_depth(depth, line)?;
            let (kind, anchor) = match event {
                Event::SequenceEnd | Event::MappingEnd | Event::StreamEnd => break,
                Event::Alias(anchor) => {
                    let node = self.anchors.get(&anchor).cloned();
                    return node
                        .map(Some)
                        .ok_or_else(|| file.fault(line, "an alias stands inside its own anchor"));
                }
                Event::Scalar(text, style, anchor, tag) => {
                    let kind = match &*text {
                        _ if style != ScalarStyle::Plain
                            || tag.is_some_and(|tag| tag.suffix == "str") =>
                        {
                            Kind::Scalar(text.into_owned(), Form::Quoted)
                        }
                        "" | "~" | "null" | "Null" | "NULL" => {
                            Kind::Scalar(String::new(), Form::Null)
                        }
                        _ => Kind::Scalar(text.into_owned(), Form::Loose),
                    };
                    (kind, anchor)
                }
                Event::SequenceStart(anchor, _) => (Kind::List(self.children(depth)?), anchor),
                Event::MappingStart(anchor, _) => (Kind::Map(self.entries(depth)?), anchor),
                _ => continue,
            };
            let node = file.node(line, kind)?;
            if anchor != 0 {
                self.anchors.insert(anchor, Rc::clone(&node));
            }
            return Ok(Some(node));
        }
        Ok(None)
    }

    fn children(&mut self, depth: usize) -> Result<Vec<Tree>, Problem> {
        std::iter::from_fn(|| self.node(depth + 1).transpose()).collect()
    }

    /// A mapping's own entries, and then those that `<<` merges in.
    fn entries(&mut self, depth: usize) -> Result<Vec<(String, Tree)>, Problem> {
        let (mut entries, mut merged) = (Vec::new(), Vec::new());
        for [key, value] in self.children(depth)?.as_chunks().0 {
            match (&key.kind, &value.kind) {
                (Kind::Scalar(name, Form::Loose), Kind::List(maps)) if name == "<<" => {
                    merged.extend(maps.clone())
                }
                (Kind::Scalar(name, Form::Loose), _) if name == "<<" => {
                    merged.push(Rc::clone(value))
                }
                (Kind::Scalar(name, _), _) => entries.push((name.clone(), Rc::clone(value))),
                _ => return Err(self.file.fault(key.line, "a key must be plain text")),
            }
        }
        if let Some(first) = merged.first() {
            // Weighed as a whole first, so that merging is bounded like any other alias.
            self.file.node(first.line, Kind::List(merged.clone()))?;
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
