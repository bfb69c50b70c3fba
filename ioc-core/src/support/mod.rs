//! Building blocks that know nothing about beans.

mod append_map;
pub(crate) mod digraph;
pub(crate) mod future;
mod gather;
pub(crate) mod json;
mod secret;
mod sort;
pub(crate) mod sync;
mod type_key;

pub(crate) use append_map::{AppendLists, AppendMap};
pub(crate) use gather::{PushAll, ToVec};
pub(crate) use secret::{HIDDEN, holds_secret, looks_secret};
pub(crate) use sort::Arrange;
pub use type_key::TypeKey;
pub(crate) use type_key::{TypeMap, short_type_name, type_hash};

/// Immutable text that clones cheaply, and needs no heap when it is short or a macro wrote it.
pub(crate) type Text = smol_str::SmolStr;

/// A map with a fast hasher. Keys are the application's own names, so flooding is no concern.
pub(crate) type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::FixedState>;

/// The set that goes with [`Map`].
pub(crate) type Set<T> = std::collections::HashSet<T, foldhash::fast::FixedState>;

/// Drops case, dashes and underscores, so that kebab, snake and camel spellings compare equal.
pub(crate) fn relaxed(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| !matches!(c, '-' | '_')).flat_map(char::to_lowercase)
}

/// Whether two names differ only in case, dashes and underscores.
pub(crate) fn same_relaxed(a: &str, b: &str) -> bool {
    relaxed(a).eq(relaxed(b))
}

/// `first_name` and `first-name` as `firstName`.
pub(crate) fn camel_case(name: &str) -> String {
    let mut words = name.split(['-', '_']).map(str::chars);
    let first = words.next().into_iter().flatten();
    first
        .chain(
            words.flat_map(|mut word| {
                word.next().into_iter().flat_map(char::to_uppercase).chain(word)
            }),
        )
        .collect()
}

/// The name in kebab case. Keys of a map must agree in this to be one entry, so `no-table` and
/// `notable` stay two.
pub(crate) fn words(name: &str) -> Text {
    let mut words = smol_str::SmolStrBuilder::new();
    let mut follows_lower_case = false;
    for c in name.chars() {
        if c.is_uppercase() && follows_lower_case {
            words.push('-');
        }
        if c == '_' { '-' } else { c }.to_lowercase().for_each(|c| words.push(c));
        follows_lower_case = c.is_lowercase();
    }
    words.finish()
}
