//! An order of items that owes nothing to the linker.

use std::cmp::Ordering;

use super::Item;

/// By module, then by position. Items that a macro wrote at one spot go by type name.
pub(super) fn source_order(a: &Item, b: &Item) -> Ordering {
    let (left, right) = (&a.metadata, &b.metadata);
    // Equal texts are mostly one and the same.
    let compare =
        |a: &str, b: &str| if std::ptr::eq(a, b) { Ordering::Equal } else { by_segments(a, b) };
    compare(left.module_path, right.module_path)
        .then_with(|| compare(left.location.file(), right.location.file()))
        .then((left.location.line(), a.position).cmp(&(right.location.line(), b.position)))
        .then_with(|| left.ty.name().cmp(right.ty.name()))
}

/// `a::b` comes before `a2`, as it does in a listing of modules.
fn by_segments(a: &str, b: &str) -> Ordering {
    let rank = |byte| if byte == b':' { 0 } else { byte };
    a.bytes().map(rank).cmp(b.bytes().map(rank))
}
