//! The names that a field may have, given the keys that are set.

use crate::env::bind::node::Node;
use crate::env::found::Found;
use crate::support::{Arrange, Set, Text, camel_case, words};

/// A variable does not show where a name ends. No field has more words than this.
const MOST_WORDS: usize = 8;

/// Those of the strongest source first; then longer ones, and those that are spelt as written.
pub(super) fn guesses(entries: &[(Text, Node<'_>)]) -> Vec<Text> {
    let mut names = Vec::new();
    for (name, entry) in entries {
        for found in entry.cursor.finds().iter().filter(|found| found.layer.is_variables()) {
            longer_names(name, *found, &mut names);
        }
        names.push((entry.rank(), name.clone()));
        names.extend(name.split_once('.').map(|(first, _)| (entry.rank(), first.into())));
    }
    names.arrange_by_key(|(rank, _)| *rank);
    let layers = names.chunk_by(|a, b| a.0 == b.0).flat_map(|layer| {
        let written = layer.iter().map(|(_, name)| name.clone());
        written.clone().chain(written.flat_map(|name| spellings(&name)))
    });
    let mut seen = Set::default();
    layers.filter(|name| seen.insert(name.clone())).collect()
}

fn longer_names(name: &str, variable: Found<'_>, into: &mut Vec<(u32, Text)>) {
    for next in variable.children().filter(|_| name.split('_').count() < MOST_WORDS) {
        let longer = format!("{name}_{}", next.entry().word);
        longer_names(&longer, next, into);
        into.push((variable.rank, longer.into()));
    }
}

/// In each case that `rename_all` knows.
fn spellings(name: &str) -> [Text; 8] {
    let kebab = words(name);
    let (snake, run_together) = (kebab.replace('-', "_"), kebab.replace('-', ""));
    let (camel, pascal) = (camel_case(&kebab), camel_case(&format!("-{kebab}")));
    let upper = [&*snake, &kebab, &run_together].map(|name| Text::from(name.to_uppercase()));
    let [loud_snake, loud_kebab, loud] = upper;
    [
        snake.into(),
        kebab,
        camel.into(),
        pascal.into(),
        loud_snake,
        loud_kebab,
        run_together.into(),
        loud,
    ]
}
