//! The settings that a plan's beans read, and those that the beans it left out would.

use crate::definition::{BeanValue, ValueKind};
use crate::env::placeholders;
use crate::error::Location;
use crate::plan::{Index, Plan, PlannedBean};
use crate::registry::{
    Component, Declared, Linked, Member, Modifier, Need, Point, PointKind, Source, Test,
};
use crate::support::json::{object, optional, string};
use crate::support::{HIDDEN, holds_secret, looks_secret};

/// One JSON object for each place that reads a key.
pub(super) fn keys(plan: &Plan) -> Vec<String> {
    let mut found = Vec::new();
    for (_, bean) in plan.beans() {
        Reader { name: &bean.name, found: &mut found }.planned(bean);
    }
    for declared in plan.left_out().iter().map(|out| out.declared) {
        Reader { name: declared.name(), found: &mut found }.left_out(declared);
    }
    found
}

struct Reader<'a> {
    name: &'a str,
    found: &'a mut Vec<String>,
}

impl Reader<'_> {
    fn planned(&mut self, bean: &PlannedBean) {
        bean.sites().iter().for_each(|site| {
            self.point(site.point, bean.ty().map(|ty| ty.name()), site.location())
        });
        bean.definition.as_declared().into_iter().for_each(|declared| self.annotations(declared));
        for assignment in &bean.definition.settings().assignments {
            self.value(&assignment.value, assignment.place.location());
        }
    }

    fn left_out(&mut self, declared: &Declared) {
        self.annotations(declared);
        let Some(factory) = declared.factory() else { return };
        let members =
            Linked::get().component(factory.product.id).into_iter().flat_map(Component::members);
        let setters = members.filter_map(|member| {
            if let Member::Setter(it) = member { Some((it.points, it.location)) } else { None }
        });
        for (points, at) in [(factory.points, factory.location)].into_iter().chain(setters) {
            points.iter().for_each(|point| {
                self.point(
                    point,
                    Some(factory.product.name()),
                    Some(Location::new(at.file(), point.line)),
                )
            });
        }
    }

    fn annotations(&mut self, declared: &Declared) {
        for modifier in declared.modifiers() {
            if let Modifier::Condition(Test::Property { key, .. }) = modifier {
                self.add(key, "condition", None, None, Some(declared.location()));
            }
        }
        let own =
            declared.factory().and_then(|factory| Linked::get().component(factory.product.id));
        for entry in own.unwrap_or(declared.component).entry_points() {
            for (name, text) in entry.settings {
                let ty = if name.ends_with("_delay") || name.ends_with("_rate") {
                    "Duration"
                } else {
                    "String"
                };
                self.text(text, Some(ty), Some(entry.location));
            }
        }
    }

    fn point(&mut self, point: &Point, owner: Option<&str>, at: Option<Location<'_>>) {
        match (point.source, &point.need) {
            (Source::Text(text), Need::Value(ty, ..)) => self.text(text, Some(ty.name()), at),
            _ if point.kind == PointKind::Prefix => self.add(point.name, "struct", owner, None, at),
            _ => {}
        }
        for qualifier in point.qualifiers {
            if let crate::registry::Qualifier::Written(text) = qualifier {
                self.text(text, Some("String"), at);
            }
        }
    }

    /// An inner bean is a bean of the plan, and is seen to as one.
    fn value(&mut self, value: &BeanValue, at: Location<'_>) {
        match &value.kind {
            ValueKind::Text(text) | ValueKind::Reference(text) => self.text(text, None, Some(at)),
            ValueKind::List(_, items) => items.iter().for_each(|item| self.value(item, at)),
            ValueKind::Map(entries) => entries
                .iter()
                .flat_map(|(key, item)| [key, item])
                .for_each(|part| self.value(part, at)),
            _ => {}
        }
    }

    fn text(&mut self, text: &str, ty: Option<&str>, at: Option<Location<'_>>) {
        for (key, default, is_whole) in
            placeholders(text).into_iter().filter(|(key, ..)| !key.starts_with("random."))
        {
            let default = default.map(|text| {
                if !text.is_empty() && (looks_secret(&key) || holds_secret(text)) {
                    HIDDEN
                } else {
                    text
                }
            });
            self.add(&key, "placeholder", ty.filter(|_| is_whole), default, at);
        }
    }

    fn add(
        &mut self,
        key: &str,
        how: &str,
        ty: Option<&str>,
        default: Option<&str>,
        at: Option<Location<'_>>,
    ) {
        self.found.push(object([
            ("key", string(key)),
            ("how", string(how)),
            ("type", optional(ty)),
            ("default", optional(default)),
            ("reader", string(self.name)),
            ("location", optional(at.map(|at| at.to_string()).as_deref())),
        ]));
    }
}
