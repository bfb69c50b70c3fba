//! Binds the properties below a key to a `serde` type.
//!
//! Most types say what they want, and `direct` converts text to just that. Flattened structs and
//! tagged or untagged enums do not: they take whatever they are given, and convert it later. For
//! those, `study` finds out what each key should be from how the type refuses trial values, and
//! `play` then hands over the result. Both work through serde's public traits alone.
//!
//! Each field and item is bound in a `frame` of its own, which can try again without the rest being
//! repeated. That keeps binding linear.

mod access;
mod binding;
mod direct;
mod fault;
mod frame;
mod node;
mod offer;
mod play;
mod stand_in;
mod study;

pub(super) use frame::bind;
