use std::collections::VecDeque;
use std::fmt;

use super::{BeanGraph, Link, one_line};
use crate::support::ToVec;

/// Deeper branches go on as trees of their own, which keeps lines short and the size linear.
const MAX_DEPTH: usize = 12;

/// A tree under each bean that nothing uses. A shared bean is spelt out once, and marked `(*)` after that.
impl fmt::Display for BeanGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer {
            graph: self,
            is_spelt_out: vec![false; self.nodes.len()],
            postponed: VecDeque::new(),
        };
        let all = 0..self.nodes.len();
        // Beans that only use each other, through `Lazy`, are under no root.
        for root in all.clone().filter(|&index| self.nodes[index].dependents.is_empty()).chain(all)
        {
            printer.postponed.push_back(root);
            while let Some(next) = printer.postponed.pop_front() {
                if !printer.is_spelt_out[next] {
                    printer.branch(
                        f,
                        Link { target: next, rule: "", is_deferred: false },
                        "",
                        "",
                        0,
                    )?;
                }
            }
        }
        Ok(())
    }
}

struct Printer<'a> {
    graph: &'a BeanGraph,
    is_spelt_out: Vec<bool>,
    postponed: VecDeque<usize>,
}

impl Printer<'_> {
    fn branch(
        &mut self,
        f: &mut fmt::Formatter<'_>,
        link: Link,
        lead: &str,
        indent: &str,
        depth: usize,
    ) -> fmt::Result {
        let node = &self.graph.nodes[link.target];
        write!(
            f,
            "{lead}{}{}",
            one_line(&node.name),
            if link.is_deferred { " (on demand)" } else { "" }
        )?;
        if self.is_spelt_out[link.target] {
            return writeln!(f, " (*)");
        }
        if depth == MAX_DEPTH {
            self.postponed.push_back(link.target);
            return writeln!(f, " (see below)");
        }
        self.is_spelt_out[link.target] = true;

        let scope =
            Some(node.scope.as_str()).filter(|&scope| scope != crate::definition::SINGLETON);

        let traits = scope
            .into_iter()
            .chain(node.flags.iter().copied())
            .map(str::to_owned)
            .chain(node.wrapped_in())
            .to_vec();
        let traits =
            if traits.is_empty() { String::new() } else { format!(" [{}]", traits.join(", ")) };
        writeln!(f, "{}", one_line(&format!(": {}{traits}", node.short_type())))?;

        let mut links = node.distinct_links().peekable();
        while let Some(link) = links.next() {
            let (lead, rule) = if links.peek().is_some() {
                ("├── ", "│   ")
            } else {
                ("└── ", "    ")
            };
            self.branch(
                f,
                link,
                &format!("{indent}{lead}"),
                &format!("{indent}{rule}"),
                depth + 1,
            )?;
        }
        Ok(())
    }
}
