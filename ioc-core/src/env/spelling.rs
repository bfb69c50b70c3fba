//! When two names are one.

use smol_str::SmolStrBuilder;

use crate::support::Text;

fn is_break(c: char) -> bool {
    matches!(c, '-' | '_')
}

/// The form in which a name is looked up: no case, and no dashes or underscores. One between two
/// digits stays, since `db-1-11` is not `db-11-1`.
pub(super) fn folded(name: &str) -> Text {
    let mut folded = SmolStrBuilder::new();
    let mut ends_in_digit = false;
    for word in name.split(is_break).filter(|word| !word.is_empty()) {
        if ends_in_digit && word.starts_with(|c: char| c.is_ascii_digit()) {
            folded.push('-');
        }
        word.chars().flat_map(char::to_lowercase).for_each(|c| folded.push(c));
        ends_in_digit = word.ends_with(|c: char| c.is_ascii_digit());
    }
    folded.finish()
}

/// The list index that a name stands for, if any.
pub(super) fn index(name: &str) -> Option<usize> {
    let is_plain = !name.starts_with('+') && (name == "0" || !name.starts_with('0'));
    name.parse().ok().filter(|_| is_plain)
}

/// The names in a path such as `db.replicas[0].url`. One in brackets may hold dots.
pub(super) fn names(path: &str) -> impl Iterator<Item = &str> {
    let mut rest = path;
    std::iter::from_fn(move || {
        let (name, after) = match rest.strip_prefix('[') {
            _ if rest.is_empty() => return None,
            Some(inside) => inside.split_once(']').unwrap_or((rest, "")),
            None => rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len())),
        };
        rest = after.strip_prefix('.').unwrap_or(after);
        Some(name)
    })
}
