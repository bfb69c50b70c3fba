//! The form that TOML, YAML and JSON are brought into, and its filing in a layer.

use std::rc::Rc;

use super::source::SourceFile;
use crate::env::layer::{Container, EntryId, Form, Layer, Origin, ROOT, Size, Usage};
use crate::env::limits::{MAX_ENTRIES, MAX_NESTING};
use crate::error::{Problem, wording};
use crate::support::{Set, Text};

#[derive(Clone)]
pub(super) struct Node {
    pub(super) line: u32,
    pub(super) kind: Kind,
    /// How many nodes it is, with all aliases spelt out.
    weight: u32,
    height: u8,
    /// Whether an alias may repeat it, so that it need not be read where it stands.
    pub(super) is_anchored: bool,
}

/// The children are shared, because a YAML alias repeats them.
#[derive(Clone)]
pub(super) enum Kind {
    Scalar(Text, Form),
    List(Rc<[Node]>),
    Map(Rc<[(Text, Node)]>),
}

impl Node {
    /// Makes a node, unless it would be beyond the limits.
    pub(super) fn new(file: &SourceFile, line: u32, kind: Kind) -> Result<Self, Problem> {
        let grow = |(weight, height): (usize, usize), child: &Self| {
            (weight + child.weight as usize, height.max(usize::from(child.height) + 1))
        };
        let (weight, height) = match &kind {
            Kind::Scalar(..) => (1, 0),
            Kind::List(items) => items.iter().fold((1, 0), grow),
            Kind::Map(entries) => {
                let mut names = Set::default();
                if let Some((name, again)) = entries.iter().find(|(name, _)| !names.insert(name)) {
                    let name = wording::excerpt(name);
                    return Err(
                        file.fault(again.line, format_args!("the key `{name}` is given twice"))
                    );
                }
                entries.iter().map(|(_, value)| value).fold((1, 0), grow)
            }
        };
        check_count(file, weight, line)?;
        check_depth(file, height, line)?;
        Ok(Self { line, kind, weight: weight as u32, height: height as u8, is_anchored: false })
    }

    pub(super) fn weight(&self) -> usize {
        self.weight as usize
    }
}

pub(super) fn check_count(file: &SourceFile, count: usize, line: u32) -> Result<(), Problem> {
    if count > MAX_ENTRIES {
        let reason = format!(
            "with any aliases spelt out, it passes the limit of {MAX_ENTRIES} keys and items"
        );
        return Err(file.fault(line, reason));
    }
    Ok(())
}

pub(super) fn check_depth(file: &SourceFile, depth: usize, line: u32) -> Result<(), Problem> {
    if depth > MAX_NESTING {
        return Err(
            file.fault(line, format_args!("it nests past the limit of {MAX_NESTING} levels"))
        );
    }
    Ok(())
}

/// `is_path` says which names are paths.
pub(super) fn layer(
    file: &SourceFile,
    document: &Node,
    is_path: fn(&str) -> bool,
    size: &mut Size,
) -> Result<Layer, Problem> {
    let mut layer = Layer::new(Origin::File(file.name.clone()));
    layer.size = *size;
    match document.kind {
        Kind::Map(_) => add(document, ROOT, &mut layer, is_path)?,
        Kind::Scalar(_, Form::Null | Form::Blank) => {}
        _ => return Err(file.fault(document.line, "expected keys and values at the top level")),
    }
    *size = layer.size;
    Ok(layer)
}

fn add(
    node: &Node,
    id: EntryId,
    layer: &mut Layer,
    is_path: fn(&str) -> bool,
) -> Result<(), Problem> {
    if node.is_anchored {
        layer.entry(id).mark(Usage::Whole);
    }
    match &node.kind {
        Kind::Scalar(text, form) => layer.set_value(id, text.clone(), *form, node.line),
        Kind::List(items) if items.is_empty() => {
            layer.set_value(id, Text::default(), Form::EmptyList, node.line)
        }
        Kind::List(items) => {
            layer.entry_mut(id).container = Container::List;
            items.iter().enumerate().try_for_each(|(index, item)| {
                add(item, layer.add_name(id, &index.to_string(), item.line)?, layer, is_path)
            })
        }
        Kind::Map(entries) => {
            layer.entry_mut(id).container = Container::Table;
            entries.iter().try_for_each(|(name, value)| {
                let child = match is_path(name) {
                    true => layer.add_path(id, name, value.line)?,
                    false => layer.add_name(id, name, value.line)?,
                };
                add(value, child, layer, is_path)
            })
        }
    }
}

/// Whether a name is a path with brackets: `hosts[0].name` or `[/one]`, but not `[::1]:80`.
pub(super) fn is_bracketed(name: &str) -> bool {
    let is_closed = |rest: &str| {
        rest.split_once(']').is_some_and(|(inside, after)| {
            !inside.is_empty()
                && (after.is_empty() || after.starts_with('.'))
                && !after.contains(']')
        })
    };
    name.contains('[') && name.split('[').skip(1).all(is_closed)
}

/// The same, but for `filter[name]`, which outside Spring's YAML is more likely data.
pub(super) fn is_indexed(name: &str) -> bool {
    let is_index = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit());
    is_bracketed(name) && (name.starts_with('[') || name.split('[').skip(1).all(is_index))
}
