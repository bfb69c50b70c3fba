//! The form that TOML, YAML and JSON are brought into, and its flattening into keys.

use std::rc::Rc;

use super::source::SourceFile;
use crate::env::key::Key;
use crate::env::layer::{Form, Layer, Origin};
use crate::env::limits::{MAX_FILE_BYTES, MAX_NESTING};
use crate::error::Problem;
use crate::support::Set;

/// What a node counts for beside its text, so that aliases of empty nodes add up too.
const NODE_WEIGHT: usize = 2;

/// How much a file's aliases may add, as a multiple of the file's own size.
const MAX_ALIAS_GROWTH: usize = 100;

/// Shared, because a YAML alias repeats a node.
pub(super) type Tree = Rc<Node>;

pub(super) struct Node {
    pub(super) line: u32,
    pub(super) kind: Kind,
    /// The size with all aliases spelt out.
    weight: usize,
    height: usize,
}

pub(super) enum Kind {
    Scalar(String, Form),
    List(Vec<Tree>),
    Map(Vec<(String, Tree)>),
}

impl SourceFile {
    /// Makes a node, unless it would be beyond the limits.
    pub(super) fn node(&self, line: u32, kind: Kind) -> Result<Tree, Problem> {
        let grow = |(weight, height): (usize, usize), name: &str, child: &Tree| {
            (weight + name.len() + child.weight, height.max(child.height + 1))
        };
        let (weight, height) = match &kind {
            Kind::Scalar(text, _) => (text.len(), 0),
            Kind::List(items) => items.iter().fold((0, 0), |size, item| grow(size, "", item)),
            Kind::Map(entries) => {
                let mut names = Set::default();
                if let Some((name, again)) = entries.iter().find(|(name, _)| !names.insert(name)) {
                    return Err(
                        self.fault(again.line, format_args!("the key `{name}` is given twice"))
                    );
                }
                entries.iter().fold((0, 0), |size, (name, value)| grow(size, name, value))
            }
        };
        if weight > (self.text.len() * MAX_ALIAS_GROWTH).clamp(1 << 20, 2 * MAX_FILE_BYTES) {
            let limit =
                format!("its aliases expand past the limit of {MAX_ALIAS_GROWTH} times its size");
            return Err(self.fault(line, limit));
        }
        self.check_depth(height, line)?;
        Ok(Rc::new(Node { line, kind, weight: weight + NODE_WEIGHT, height }))
    }

    pub(super) fn check_depth(&self, depth: usize, line: u32) -> Result<(), Problem> {
        if depth > MAX_NESTING {
            return Err(
                self.fault(line, format_args!("it nests past the limit of {MAX_NESTING} levels"))
            );
        }
        Ok(())
    }

    pub(super) fn layer(&self, document: &Node) -> Result<Layer, Problem> {
        let mut layer = Layer::new(Origin::File(self.name.clone()));
        match document.kind {
            Kind::Map(_) => flatten(document, Key::default(), &mut layer)?,
            Kind::Scalar(_, Form::Null) => {}
            _ => return Err(self.fault(document.line, "expected keys and values at the top level")),
        }
        Ok(layer)
    }
}

fn flatten(node: &Node, key: Key, layer: &mut Layer) -> Result<(), Problem> {
    let (text, form) = match &node.kind {
        Kind::Scalar(text, form) => (text.clone(), *form),
        Kind::List(items) if items.is_empty() => (String::new(), Form::EmptyList),
        Kind::Map(entries) if entries.is_empty() => (String::new(), Form::EmptyMap),
        Kind::List(items) => {
            return items
                .iter()
                .enumerate()
                .try_for_each(|(i, item)| flatten(item, key.child(i), layer));
        }
        Kind::Map(entries) => {
            return entries
                .iter()
                .try_for_each(|(name, value)| flatten(value, key.child(name), layer));
        }
    };
    layer.set(key, text, form, node.line)
}
