//! The fourth stage: every injection point resolved to a slot, or else every fault reported.
//!
//! A `Draft` holds the beans so far. The `Planner` takes it through its passes, each a file:
//! `catalogue`, `link`, `decorate`, `check` and `report`. The same passes plan a whole context, the
//! post-processors that run before it, and a definition that is added later.

mod assign;
mod autowire;
mod bean;
mod catalogue;
mod check;
mod choose;
mod decorate;
mod draft;
mod entry;
mod explicit;
mod faults;
mod find;
mod finished;
pub(crate) mod hints;
mod idle;
mod idle_definitions;
mod idle_hooks;
mod index;
mod inner;
mod late;
mod layers;
mod link;
mod loom;
mod named_recipe;
mod parts;
mod planner;
mod recipe;
mod replace;
mod report;
mod retire;
mod scopes;
#[cfg(feature = "config")]
mod unread;

pub(crate) use bean::{
    BeanId, Edge, EdgeKind, Kind, Layer, LayerOrigin, LifeCycle, PlannedBean, Recipe, Rule, Slot,
};
pub use decorate::DECORATORS;
pub(crate) use draft::{Editing, Inputs, Replacement, Slicing};
#[cfg(feature = "tokio")]
pub(crate) use entry::{Entry, Overview};
pub(crate) use find::Find;
pub(crate) use finished::Plan;
pub(crate) use index::Index;
pub(crate) use loom::Weaver;
pub(crate) use parts::{EDITING, SLICING};
pub(crate) use planner::{Extensions, Planner, extend, survey};
pub(crate) use scopes::{Lifetime, ScopeId, Scopes};
#[cfg(feature = "intercept")]
pub(crate) use {
    bean::Applied,
    loom::{Loom, Weave},
};
