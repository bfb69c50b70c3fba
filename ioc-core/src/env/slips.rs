//! Settings that are valid as they are written, and were meant otherwise.

use super::found::Found;
use super::layer::{ROOT, Usage};
use super::spelling::folded;
use super::stack::Stack;
use super::value::ConfigValue;
use crate::error::Problem;
use crate::support::{PushAll, ToVec};

/// Notes it if `--key word` is read into a type that takes any text. `accepts` is that type's test.
pub(super) fn note_reader(found: Found<'_>, accepts: impl Fn(&ConfigValue) -> bool) {
    if found.entry().precedes_a_word && accepts(&"word".into()) {
        found.entry().mark_as_text();
    }
}

pub(super) fn join_the_value(flag: Found<'_>) -> String {
    let key = flag.key();
    format!("write `--{key}=VALUE`; a bare `--{key}` is `true`, whatever comes after it")
}

/// The flags that [`note_reader`] has noted.
pub(super) fn flags_read_as_text(stack: &Stack) -> Vec<Problem> {
    let mut warnings = Vec::new();
    for layer in stack.layers.iter().filter(|layer| layer.is_arguments()) {
        let flags = Found { layer, rank: 0, id: ROOT }
            .subtree()
            .filter(|found| found.entry().is_marked_as_text());
        warnings.push_all(flags.map(|flag| {
            Problem::no_effect(format_args!(
                "`{}` is the text `true`, and not the argument after it",
                flag.key()
            ))
            .fact(format_args!("it is set by {}", flag.source()))
            .help(join_the_value(flag))
        }));
    }
    warnings
}

/// The unread keys that are one letter away from `key`, in any word but the first.
pub(super) fn misspellings(stack: &Stack, key: &str) -> Vec<Problem> {
    let (words, mut warnings) = (key.split('.').to_vec(), Vec::new());
    for (place, word) in words.iter().enumerate().skip(1) {
        let above = stack.at(&words[..place].join("."));
        // A variable may be meant for any program.
        let tables = above.finds().iter().filter(|table| !table.layer.is_variables());
        let is_near = |found: &Found<'_>| {
            let written = folded(&found.entry().word);
            written.len() <= word.len() + 1 && strsim::osa_distance(&written, &folded(word)) == 1
        };
        let mut finds = tables.flat_map(|table| table.children()).filter(is_near).to_vec();
        for word in &words[place + 1..] {
            finds = finds.iter().flat_map(|found| found.matching(word)).to_vec();
        }
        finds.retain(|found| !found.subtree().any(|found| found.entry().is_marked(Usage::Value)));
        warnings.push_all(finds.into_iter().map(|found| {
            Problem::no_effect(format_args!("nothing reads `{}`", found.key()))
                .about(None, found.first_value().location())
                .fact(format_args!("it is set by {}", found.source()))
                .help(format_args!("did you mean `{key}`?"))
        }));
    }
    warnings
}
