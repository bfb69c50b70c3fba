//! The parts of the planner that builder calls bring.

use super::draft::{Editing, Slicing};
use super::{assign, explicit, idle_definitions, inner, named_recipe, replace, retire};
use crate::env::VALUES;

pub(crate) static EDITING: Editing = Editing {
    values: &VALUES,
    merge: inner::merge,
    named_recipe: named_recipe::named_recipe,
    assign: assign::assignments,
    link_assigned: explicit::link_assigned,
    warnings: idle_definitions::warnings,
};

pub(crate) static SLICING: Slicing =
    Slicing { replace: replace::replace, retire: retire::retire_unneeded };
