//! Settings that are valid as they are written, and were meant otherwise.

use super::found::Found;
use super::layer::ROOT;
use super::stack::Stack;
use super::value::ConfigValue;
use crate::error::Problem;
use crate::support::PushAll;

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
