//! The format that `docs/insight.md` describes.

use std::time::Duration;

use super::{Absentee, BeanGraph, Entry, Methods, Node, Wrapper};
use crate::support::json::{array, object, optional, string, strings};
use crate::support::{ToVec, digraph};

/// Goes up only when a member changes its meaning or goes away.
const VERSION: u32 = 1;

impl BeanGraph {
    /// The graph as JSON, with a `version`, the `beans`, and those `left_out`.
    pub fn to_json(&self) -> String {
        let lines = |items: Vec<String>| {
            if items.is_empty() {
                "[]".to_owned()
            } else {
                format!("[\n    {}\n  ]", items.join(",\n    "))
            }
        };
        format!(
            "{{\n  \"version\": {VERSION},\n  \"beans\": {},\n  \"left_out\": {},\n  \"longest_chain\": {}\n}}\n",
            lines(self.nodes.iter().map(|node| self.bean(node)).to_vec()),
            lines(self.left_out.iter().map(absentee).to_vec()),
            array(self.longest_chain().into_iter().map(|index| string(self.name(index)))),
        )
    }

    fn bean(&self, node: &Node) -> String {
        let dependencies = node
            .points
            .iter()
            .flat_map(|point| point.links.iter().map(move |link| (point, link)))
            .map(|(point, link)| {
                object([
                    ("bean", string(self.name(link.target))),
                    ("point", string(&point.label)),
                    ("rule", string(link.rule)),
                    ("deferred", link.is_deferred.to_string()),
                ])
            });
        let micros = |duration: Duration| format!("{:.3}", duration.as_secs_f64() * 1e6);
        let timing = node.timing.map(|timing| {
            object([("start_us", micros(timing.start)), ("duration_us", micros(timing.duration))])
        });
        object([
            ("name", string(&node.name)),
            ("aliases", strings(&node.aliases)),
            ("type", optional(node.type_name.as_deref())),
            ("provides", strings(&node.provides)),
            ("scope", string(&node.scope)),
            ("flags", strings(&node.flags)),
            ("origin", string(node.origin)),
            ("location", optional(node.location.as_deref())),
            ("description", optional(node.description.as_deref())),
            ("annotations", strings(&node.annotations)),
            ("dependencies", array(dependencies)),
            ("entry_points", array(node.entry_points.iter().map(entry))),
            ("wrappers", array(node.wrappers.iter().map(wrapper))),
            ("timing", timing.unwrap_or_else(|| "null".to_owned())),
        ])
    }

    /// The chain of dependencies whose creation times add up to the most, first built first.
    fn longest_chain(&self) -> Vec<usize> {
        let needs = |index: u32| {
            let links = self.nodes[index as usize].links();
            links
                .filter(|link| !link.is_deferred && self.nodes[link.target].timing.is_some())
                .map(|link| link.target as u32)
        };
        let timed = (0..self.nodes.len() as u32)
            .filter(|&index| self.nodes[index as usize].timing.is_some());
        let mut longest = vec![(Duration::ZERO, None); self.nodes.len()];
        digraph::components(self.nodes.len(), timed.clone(), needs, |members, _| {
            for &index in members {
                let before = needs(index).max_by_key(|&need| longest[need as usize].0);
                let own = self.nodes[index as usize]
                    .timing
                    .map_or(Duration::ZERO, |timing| timing.duration);
                longest[index as usize] =
                    (own + before.map_or(Duration::ZERO, |need| longest[need as usize].0), before);
            }
        });
        let last = timed.max_by_key(|&index| longest[index as usize].0);
        let mut chain = std::iter::successors(last, |&index| longest[index as usize].1)
            .map(|index| index as usize)
            .to_vec();
        chain.reverse();
        chain
    }
}

fn entry(Entry { kind, label, function, location }: &Entry) -> String {
    object([
        ("kind", string(kind)),
        ("label", string(label)),
        ("function", string(function)),
        ("location", string(location)),
    ])
}

fn wrapper(Wrapper { kind, name, of_trait, methods }: &Wrapper) -> String {
    let methods =
        if let Methods::These(names) = methods { strings(names) } else { "null".to_owned() };
    object([
        ("kind", string(kind)),
        ("bean", string(name)),
        ("trait", string(of_trait)),
        ("methods", methods),
    ])
}

fn absentee(out: &Absentee) -> String {
    object([
        ("name", string(&out.name)),
        ("type", string(&out.type_name)),
        ("location", optional(out.location.as_deref())),
        ("reason", string(&out.reason)),
    ])
}
