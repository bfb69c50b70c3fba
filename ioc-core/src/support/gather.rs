//! `collect` and `extend` for a `Vec`, as one plain loop.
//!
//! The standard ones compile a dozen functions for each iterator, to size the `Vec` ahead. That is
//! a tenth of what this crate hands to LLVM, for lists that are short or cold.

pub(crate) trait ToVec: Iterator + Sized {
    fn to_vec(self) -> Vec<Self::Item> {
        let mut items = Vec::new();
        for item in self {
            items.push(item);
        }
        items
    }
}

impl<I: Iterator> ToVec for I {}

pub(crate) trait PushAll<T> {
    fn push_all(&mut self, items: impl IntoIterator<Item = T>);
}

impl<T> PushAll<T> for Vec<T> {
    fn push_all(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.push(item);
        }
    }
}
