//! A problem as rustc would show it: for a person, or in cargo's JSON.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use ioc_core::__private::may_hold_a_secret;
use serde_json::{Value, json};

use crate::report::Problem;
use crate::sources::{Line, Sources};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Severity {
    Error,
    Warning,
}

pub(crate) struct Diagnostic {
    severity: Severity,
    code: String,
    message: String,
    /// The first is the primary one.
    spans: Vec<Span>,
    /// Each with its level: `note` or `help`.
    footers: Vec<(&'static str, String)>,
}

struct Span {
    line: Line,
    mark: Range<usize>,
    label: String,
}

impl Diagnostic {
    pub(crate) fn new(problem: &Problem, severity: Severity, sources: &Sources) -> Self {
        let is_secret = problem.summary.contains("secret") || problem.summary.contains("<hidden>");
        let span = |location: &str, label: &str| {
            let mut line = sources.line(location)?;
            if !line.is_code() && (is_secret || may_hold_a_secret(&line.text)) {
                line.hide_values();
            }
            Some(Span { mark: line.mark(point_in(label)), line, label: label.to_owned() })
        };
        let (mut spans, mut footers) = (Vec::new(), Vec::new());
        for fact in &problem.facts {
            match located(fact, problem.location.as_deref())
                .and_then(|(label, location)| Some((location, span(location, &label)?)))
            {
                Some((location, span)) => {
                    spans.push((Some(location) != problem.location.as_deref(), span))
                }
                None => footers.push(("note", fact.clone())),
            }
        }
        if spans.iter().all(|(is_secondary, _)| *is_secondary) {
            spans.extend(
                problem
                    .location
                    .as_deref()
                    .and_then(|location| span(location, ""))
                    .map(|span| (false, span)),
            );
        }
        spans.sort_by_key(|(is_secondary, _)| *is_secondary);
        footers.extend(problem.hints.iter().map(|hint| match hint.strip_prefix("help: ") {
            Some(help) => ("help", help.to_owned()),
            None => ("note", hint.trim_start_matches("note: ").to_owned()),
        }));
        let spans = spans.into_iter().map(|(_, span)| span).collect();
        Self {
            severity,
            code: problem.kind.clone(),
            message: problem.summary.clone(),
            spans,
            footers,
        }
    }

    pub(crate) fn note(&mut self, note: String) {
        self.footers.push(("note", note));
    }

    pub(crate) fn render(&self, renderer: &Renderer) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let snippets = self.spans.iter().enumerate().map(|(index, Span { line, mark, label })| {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let marked = kind
                .span(mark.clone())
                .label(Some(label.as_str()).filter(|label| !label.is_empty()));
            Snippet::source(&line.text).line_start(line.number).path(&line.file).annotation(marked)
        });
        let footers = self.footers.iter().map(|(level, text)| {
            // Unlike a title, a message is written as it is.
            if *level == "help" { Level::HELP } else { Level::NOTE }
                .message(text.replace(|c: char| c.is_control() && c != '\n', " "))
        });
        let group = Group::with_title(level.primary_title(&self.message).id(&self.code))
            .elements(snippets)
            .elements(footers);
        format!("{}\n\n", renderer.render(&[group]))
    }

    /// An editor shows only what has a place, so one without any is put at `fallback`.
    pub(crate) fn to_json(&self, renderer: &Renderer, fallback: Option<Line>) -> Value {
        let fallback = fallback.filter(|_| self.spans.is_empty()).map(|line| Span {
            mark: line.mark(None),
            line,
            label: String::new(),
        });
        let spans = self.spans.iter().chain(&fallback).enumerate().map(
            |(index, Span { line, mark, label })| {
                let [start, end] =
                    [mark.start, mark.end].map(|at| line.text[..at].chars().count() + 1);
                json!({
                    "file_name": line.file,
                    "byte_start": line.offset + mark.start,
                    "byte_end": line.offset + mark.end,
                    "line_start": line.number,
                    "line_end": line.number,
                    "column_start": start,
                    "column_end": end,
                    "is_primary": index == 0,
                    "text": [{ "text": line.text, "highlight_start": start, "highlight_end": end }],
                    "label": Some(label).filter(|label| !label.is_empty()),
                    "suggested_replacement": null,
                    "suggestion_applicability": null,
                    "expansion": null,
                })
            },
        );
        let child = |(level, text): &(&str, String)| json!({ "message": text, "code": null, "level": level, "spans": [], "children": [], "rendered": null });
        json!({
            "$message_type": "diagnostic",
            "message": self.message,
            "code": { "code": self.code, "explanation": null },
            "level": if self.severity == Severity::Error { "error" } else { "warning" },
            "spans": Vec::from_iter(spans),
            "children": Vec::from_iter(self.footers.iter().map(child)),
            "rendered": self.render(renderer),
        })
    }
}

/// Splits a fact that ends in a place into what it says of that place, and the place.
fn located<'a>(fact: &'a str, known: Option<&'a str>) -> Option<(String, &'a str)> {
    let in_brackets = || fact.strip_suffix(')')?.rsplit_once(" (");
    let at_the_known = || known.and_then(|known| Some((fact.strip_suffix(known)?, known)));
    let (label, location) = at_the_known()
        .or_else(in_brackets)
        .or_else(|| fact.rsplit_once(" at "))
        .or_else(|| fact.rsplit_once(' '))?;
    let label = label.trim_end();
    let label = if label == "at" {
        ""
    } else {
        label.strip_suffix(" at").unwrap_or(label).trim_end_matches(',')
    };
    let label = match label.strip_suffix(" by") {
        Some(passive) => format!("{passive} here"),
        None if label.ends_with(" from") => format!("{label} here"),
        None => label.to_owned(),
    };
    Some((label, location))
}

/// The name in ``field `name` `` or ``parameter `name` ``.
fn point_in(label: &str) -> Option<&str> {
    label.split_once("field `").or_else(|| label.split_once("parameter `"))?.1.split('`').next()
}
