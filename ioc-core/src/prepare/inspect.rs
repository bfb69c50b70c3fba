//! Answers `cargo ioc`, and ends the process.
//!
//! The tool names a folder in a variable. Here go `planning`, at once, and then `report.json`.

use std::path::PathBuf;

use super::blueprint::{Blueprint, Prepared};
use super::keys::keys;
use super::review::Review;
use crate::error::{Problem, log_warning};
use crate::graph::BeanGraph;
use crate::plan::Index;
use crate::support::Map;
use crate::support::json::{array, object, optional, string, strings};

/// Goes up when the tool could not read the report otherwise.
const PROTOCOL: u32 = 1;

pub(crate) struct Question(PathBuf);

impl Question {
    pub(crate) fn asked() -> Option<Self> {
        std::env::var_os("CARGO_IOC_FOLDER").map(|folder| Self(folder.into()))
    }

    pub(crate) fn answer(self, blueprint: Blueprint) -> ! {
        let [planning, draft, report] =
            ["planning", "draft", "report.json"].map(|name| self.0.join(name));
        let written = std::fs::write(planning, "")
            .and_then(|()| std::fs::write(&draft, self.report(blueprint)))
            .and_then(|()| std::fs::rename(draft, report));
        let failure = written
            .map_err(|error| log_warning(format_args!("cannot report to `cargo ioc`: {error}")));
        std::process::exit(if failure.is_ok() { 0 } else { 2 })
    }

    /// The tool puts each part of its question in a file of that name.
    fn part(&self, name: &str) -> Option<String> {
        std::fs::read_to_string(self.0.join(name)).ok()
    }

    fn report(&self, mut blueprint: Blueprint) -> String {
        blueprint.is_strict |= self.part("strict").is_some();
        blueprint.sources.properties.extend(
            self.part("profiles").map(|profiles| ("ioc.profiles.active".to_owned(), profiles)),
        );
        let prefix = optional(blueprint.sources.variable_prefix.as_deref());
        let review = Review::of(blueprint);
        let problems = |problems: &[Problem]| array(problems.iter().map(problem));
        object([
            ("protocol", PROTOCOL.to_string()),
            ("variable_prefix", prefix),
            ("faults", problems(&review.faults)),
            ("warnings", problems(review.warnings())),
            ("needed", problems(&review.needed)),
            (
                "plan",
                review
                    .prepared
                    .as_ref()
                    .map_or_else(|| "null".to_owned(), |prepared| self.plan(prepared)),
            ),
        ])
    }

    fn plan(&self, Prepared { plan, environment, .. }: &Prepared) -> String {
        let graph = || BeanGraph::new(plan, &Map::default());
        let drawn = self.part("graph").map(|format| match &*format {
            "dot" => graph().to_dot(),
            "mermaid" => graph().to_mermaid(),
            "json" => graph().to_json(),
            "html" => graph().to_html(),
            _ => graph().to_string(),
        });
        let text = drawn.or_else(|| self.part("explain").and_then(|name| graph().explain(&name)));
        let beans = plan.beans().map(|(_, bean)| bean).filter(|bean| !bean.is_retired);
        let entries = beans
            .flat_map(|bean| bean.entries().iter().map(move |entry| (bean, entry.point)))
            .map(|(bean, entry)| {
                object([
                    ("kind", string(entry.kind)),
                    ("label", string(entry.label)),
                    (
                        "resolved",
                        optional(
                            (entry.kind == "route")
                                .then(|| environment.resolve(entry.label).ok())
                                .flatten()
                                .as_deref(),
                        ),
                    ),
                    ("bean", string(&bean.name)),
                    ("function", string(entry.name)),
                    ("location", string(&entry.location.to_string())),
                ])
            });
        let asked = self.part("sources").unwrap_or_default();
        object([
            ("beans", strings(&Vec::from_iter(plan.names()))),
            ("profiles", strings(&Vec::from_iter(environment.active_profiles()))),
            ("text", optional(text.as_deref())),
            ("entries", array(entries)),
            ("keys", array(self.part("keys").into_iter().flat_map(|_| keys(plan)))),
            (
                "sources",
                array(asked.lines().map(|key| optional(environment.source_of(key).as_deref()))),
            ),
        ])
    }
}

fn problem(problem: &Problem) -> String {
    let (summary, facts, hints) = problem.parts();
    object([
        ("kind", string(&format!("{:?}", problem.kind()))),
        ("summary", string(summary)),
        ("facts", strings(facts)),
        ("hints", strings(hints)),
        ("location", optional(problem.location().map(|location| location.to_string()).as_deref())),
        ("lacking", optional(problem.lacking())),
    ])
}
