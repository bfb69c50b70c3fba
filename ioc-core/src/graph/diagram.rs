//! Graphviz and Mermaid. Nodes go by number, so a name only ever stands inside a label.

use super::{BeanGraph, Link, Node, one_line};
use crate::definition::SINGLETON;
use crate::support::ToVec;

impl BeanGraph {
    /// The graph in Graphviz's DOT language. Edges through `Lazy` and `Provider` are dashed.
    pub fn to_dot(&self) -> String {
        let escape =
            |line: &str| line.replace('\\', r"\\").replace('"', r#"\""#).replace('&', "&amp;");
        let nodes = self.nodes.iter().enumerate().map(|(index, node)| {
            format!(
                "  n{index} [label=\"{}\"];\n",
                label(node).map(|line| escape(&line)).to_vec().join(r"\n")
            )
        });
        let edges = self.edges().map(|(from, link)| {
            format!(
                "  n{from} -> n{}{};\n",
                link.target,
                if link.is_deferred { " [style=dashed]" } else { "" }
            )
        });
        let body: String = nodes.chain(edges).collect();
        format!("digraph beans {{\n  rankdir=LR;\n  node [shape=box, style=rounded];\n{body}}}\n")
    }

    /// The graph as a Mermaid flowchart. Edges through `Lazy` and `Provider` are dotted.
    pub fn to_mermaid(&self) -> String {
        let nodes = self.nodes.iter().enumerate().map(|(index, node)| {
            format!(
                "  n{index}[\"{}\"]\n",
                label(node).map(|line| mermaid_text(&line)).to_vec().join("<br/>")
            )
        });
        let edges = self.edges().map(|(from, link)| {
            format!(
                "  n{from} {} n{}\n",
                if link.is_deferred { "-.->" } else { "-->" },
                link.target
            )
        });
        ["flowchart LR\n".to_owned()].into_iter().chain(nodes).chain(edges).collect()
    }

    fn edges(&self) -> impl Iterator<Item = (usize, Link)> {
        self.nodes
            .iter()
            .enumerate()
            .flat_map(|(from, node)| node.distinct_links().map(move |link| (from, link)))
    }
}

fn label(node: &Node) -> impl Iterator<Item = String> {
    let scope = Some(node.scope.clone()).filter(|scope| scope != SINGLETON);
    [node.name.clone(), node.short_type()]
        .into_iter()
        .chain(scope)
        .chain(node.wrapped_in())
        .filter(|line| !line.is_empty())
        .map(|line| one_line(&line))
}

/// Mermaid reads markup and Markdown in labels, so all punctuation becomes an entity. An underscore
/// inside a word means nothing to either, and stays.
fn mermaid_text(text: &str) -> String {
    let is_inside_word = |at: usize| {
        text[..at].ends_with(char::is_alphanumeric)
            && text[at + 1..].starts_with(char::is_alphanumeric)
    };
    let escape = |(at, c): (usize, char)| match c {
        '_' if is_inside_word(at) => c.to_string(),
        _ if c.is_alphanumeric() || c == ' ' => c.to_string(),
        _ => format!("#{};", u32::from(c)),
    };
    text.char_indices().map(escape).collect()
}
