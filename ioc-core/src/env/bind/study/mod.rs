//! Finds out what a type wants that does not say so.
//!
//! It is offered *marks*, which nearly every type refuses. Each refusal tells which mark it was, and
//! what was expected in its place. So one key after another gets its spelling and its type, in the
//! order in which the type reads them. A trial holds one sample of each list and map, so its cost
//! depends on the type, and not on how much is set.

mod guesses;
mod plain;
mod rig;
mod table;
mod walk;
mod wanted;
mod wants;

pub(super) use rig::Trial;
pub(super) use walk::{Findings, study};
