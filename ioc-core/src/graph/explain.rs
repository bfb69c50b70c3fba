use super::{Absentee, BeanGraph, Entry, Methods, Node, Wrapper, one_line};
use crate::support::{PushAll, ToVec};

impl BeanGraph {
    /// Where a bean is defined, its annotations, what each of its points got and by which rule,
    /// and who uses it. For a bean that was left out, the reason.
    ///
    /// The name may also be that of a route, a task, a schedule or a check, or a route such as
    /// `GET /notes`. It is `None` if nothing has that name or alias.
    pub fn explain(&self, name: &str) -> Option<String> {
        let has_entry = |node: &&Node| {
            node.entry_points.iter().any(|entry| entry.function == name || entry.label == name)
        };
        let present = self
            .node(name)
            .map_or_else(|| self.nodes.iter().filter(has_entry).to_vec(), |node| vec![node]);
        let present = present.into_iter().map(|node| self.describe(node));
        let absent = self
            .left_out
            .iter()
            .filter(|out| out.name == name || out.type_name == name)
            .map(describe_absentee);
        let paragraph =
            |lines: Vec<String>| lines.iter().map(|line| one_line(line)).to_vec().join("\n  ");
        let paragraphs = present.chain(absent).map(paragraph).to_vec();
        (!paragraphs.is_empty()).then(|| paragraphs.join("\n\n"))
    }

    fn describe(&self, node: &Node) -> Vec<String> {
        let traits = [node.scope.as_str()].into_iter().chain(node.flags.iter().copied()).to_vec();
        let mut lines = vec![format!(
            "`{}`: {} ({})",
            node.name,
            node.type_name.as_deref().unwrap_or("no type"),
            traits.join(", ")
        )];
        lines.push_all(
            node.description
                .iter()
                .flat_map(|text| text.lines())
                .map(|line| format!("/// {line}").trim_end().to_owned()),
        );
        let origin = node.origin.replace('_', " ");
        lines.push(node.location.as_ref().map_or_else(
            || format!("origin: {origin}"),
            |at| format!("defined at {at} ({origin})"),
        ));

        let mut list = |label: &str, items: Vec<String>| {
            lines.push_all((!items.is_empty()).then(|| format!("{label}: {}", items.join(", "))))
        };
        list(
            "annotations",
            node.annotations.iter().map(|annotation| format!("#[{annotation}]")).to_vec(),
        );
        list("aliases", node.aliases.iter().map(|alias| format!("`{alias}`")).to_vec());
        list("provides", node.provides.iter().map(|ty| format!("`{ty}`")).to_vec());
        list(
            "built in",
            node.timing.iter().map(|timing| format!("{:.1?}", timing.duration)).to_vec(),
        );

        for wrapper in &node.wrappers {
            let Wrapper { kind, name, of_trait, .. } = wrapper;
            lines.push(format!(
                "as a `{of_trait}`, wrapped by the {kind} `{name}`{}",
                extent(wrapper)
            ));
        }
        // A decorator lists its beans among its needs.
        for other in &self.nodes {
            let own = other
                .wrappers
                .iter()
                .filter(|it| it.name == node.name && !matches!(it.methods, Methods::All));
            lines.push_all(
                own.map(|it| {
                    format!("wraps `{}` as a `{}`{}", other.name, it.of_trait, extent(it))
                }),
            );
        }
        for Entry { kind, label, function, location } in &node.entry_points {
            let label = if label.is_empty() { String::new() } else { format!(" {label} →") };
            lines.push(format!("{kind}:{label} `{function}`, at {location}"));
        }
        lines.push(if node.points.is_empty() { "needs nothing" } else { "needs:" }.to_owned());
        for point in &node.points {
            lines.push_all(
                point.links.is_empty().then(|| format!("  {} ← {}", point.label, point.otherwise)),
            );
            for link in &point.links {
                let when = if link.is_deferred { ", on demand" } else { "" };
                lines.push(format!(
                    "  {} ← `{}`{when}: {}",
                    point.label,
                    self.name(link.target),
                    link.rule
                ));
            }
        }
        lines.push(
            if node.dependents.is_empty() { "used by no other bean" } else { "used by:" }
                .to_owned(),
        );
        for user in node.dependents.iter().map(|&index| &self.nodes[index]) {
            let uses = user
                .points
                .iter()
                .filter(|point| point.links.iter().any(|link| self.name(link.target) == node.name));
            lines.push_all(uses.map(|point| format!("  `{}`, {}", user.name, point.label)));
        }
        lines
    }
}

fn extent(wrapper: &Wrapper) -> String {
    match &wrapper.methods {
        Methods::All => String::new(),
        Methods::These(names) => format!(": `{}`", names.join("`, `")),
        Methods::NotKnownYet => ", if it says so once it is built".to_owned(),
    }
}

fn describe_absentee(Absentee { name, type_name, location, reason }: &Absentee) -> Vec<String> {
    let place = location.iter().map(|at| format!("defined at {at}"));
    [format!("`{name}`: {type_name} (left out)")]
        .into_iter()
        .chain(place)
        .chain([format!("reason: {reason}")])
        .to_vec()
}
