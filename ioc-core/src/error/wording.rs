//! Phrases that many messages share.

use std::fmt::Display;

use super::Location;
use crate::support::{ToVec, relaxed};

/// How many items a message lists before it counts the rest.
pub(crate) const MOST_LISTED: usize = 12;

/// How many problems of one report get hints. Each is a search through all the names, so without a
/// bound a large broken input would take quadratic time.
pub(crate) const MOST_HINTED: usize = 100;

/// `, at file:line`, or nothing.
pub(crate) fn at(location: Option<Location<'_>>) -> String {
    location.map(|location| format!(", at {location}")).unwrap_or_default()
}

/// `` `name` (file:line) ``
pub(crate) fn located(name: &str, location: Option<Location<'_>>) -> String {
    location.map_or_else(|| format!("`{name}`"), |location| format!("`{name}` ({location})"))
}

/// `` `a`, `b`, `c` ``, or `none`.
pub(crate) fn list(items: impl IntoIterator<Item: Display>) -> String {
    let items = abridged(items.into_iter().map(|item| format!("`{item}`")));
    if items.is_empty() { "none".to_owned() } else { items.join(", ") }
}

/// `` `a` → `b` → `c` ``. A long chain keeps its start and its end.
pub(crate) fn chain(items: impl IntoIterator<Item: Display>) -> String {
    let mut items = items.into_iter().map(|item| format!("`{item}`")).to_vec();
    let last = items.pop();
    abridged(items).into_iter().chain(last).to_vec().join(" → ")
}

/// The first few lines, and a count of the others.
pub(crate) fn abridged(lines: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut lines = lines.into_iter();
    let mut shown = lines.by_ref().take(MOST_LISTED).to_vec();
    match lines.count() {
        0 => {}
        hidden => shown.push(format!("… {hidden} more")),
    }
    shown
}

/// The start of a text that may be long.
pub(crate) fn excerpt(text: &str) -> String {
    excerpt_of(text, 80)
}

/// At most that many characters of a text.
pub(crate) fn excerpt_of(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The known name that `wanted` is most likely a slip for.
pub(crate) fn nearest<S: AsRef<str>>(
    wanted: &str,
    known: impl IntoIterator<Item = S>,
) -> Option<S> {
    let plain: String = relaxed(wanted).take(200).collect();
    let tolerance = (plain.len() / 3).clamp(1, 3);
    known
        .into_iter()
        .filter(|name| name.as_ref() != wanted)
        .filter_map(|name| {
            let other: String = relaxed(name.as_ref()).collect();
            let comparable = other.len().abs_diff(plain.len()) <= tolerance;
            let distance = comparable.then(|| strsim::osa_distance(&plain, &other))?;
            (distance <= tolerance && distance < plain.len()).then_some((distance, name))
        })
        .min_by(|a, b| (a.0, a.1.as_ref()).cmp(&(b.0, b.1.as_ref())))
        .map(|(_, name)| name)
}

/// An error and those of its sources that it does not quote already.
pub(crate) fn with_causes(error: &(dyn std::error::Error + 'static)) -> String {
    let causes = std::iter::successors(error.source(), |cause| cause.source()).take(8);
    causes.map(ToString::to_string).fold(error.to_string(), |text, cause| {
        if text.contains(&cause) { text } else { format!("{text}: {cause}") }
    })
}
