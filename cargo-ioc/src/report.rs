//! What the program answers.

use serde::Deserialize;

pub(crate) const PROTOCOL: u64 = 1;

#[derive(Deserialize)]
pub(crate) struct Report {
    pub(crate) variable_prefix: Option<String>,
    pub(crate) faults: Vec<Problem>,
    pub(crate) warnings: Vec<Problem>,
    /// The settings that are merely absent.
    pub(crate) needed: Vec<Problem>,
    /// `None` if something kept it from being planned.
    pub(crate) plan: Option<Plan>,
}

#[derive(Clone, PartialEq, Eq, Hash, Deserialize)]
pub(crate) struct Problem {
    pub(crate) kind: String,
    pub(crate) summary: String,
    pub(crate) facts: Vec<String>,
    /// Each begins with `help: ` or `note: `.
    pub(crate) hints: Vec<String>,
    /// `file:line`
    pub(crate) location: Option<String>,
    pub(crate) lacking: Option<String>,
}

#[derive(Deserialize)]
pub(crate) struct Plan {
    pub(crate) beans: Vec<String>,
    pub(crate) profiles: Vec<String>,
    /// The graph or the explanation that was asked for.
    pub(crate) text: Option<String>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) keys: Vec<Key>,
    /// Where each key that was asked about gets its value.
    pub(crate) sources: Vec<Option<String>>,
}

/// A route, a task, a schedule or a health check.
#[derive(Deserialize)]
pub(crate) struct Entry {
    pub(crate) kind: String,
    pub(crate) label: String,
    /// The label of a route, with its placeholders resolved.
    pub(crate) resolved: Option<String>,
    pub(crate) bean: String,
    pub(crate) function: String,
    pub(crate) location: String,
}

/// One place that reads a setting.
#[derive(Deserialize)]
pub(crate) struct Key {
    pub(crate) key: String,
    pub(crate) how: Reading,
    #[serde(rename = "type")]
    pub(crate) ty: Option<String>,
    pub(crate) default: Option<String>,
    pub(crate) reader: String,
    pub(crate) location: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Reading {
    Placeholder,
    Condition,
    /// The key is the prefix of a `#[configuration_properties]` struct.
    Struct,
}
