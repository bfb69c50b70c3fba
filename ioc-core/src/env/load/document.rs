//! What a document says about itself.

use std::sync::Arc;

use crate::env::control::{self, Control};
use crate::env::layer::Layer;
use crate::env::map_entries::map_entries;
use crate::env::spelling::folded;
use crate::env::stack::Stack;
use crate::error::Problem;

/// One document, seen alone.
pub(super) struct Document(Stack);

impl Document {
    pub(super) fn new(layer: &Arc<Layer>) -> Self {
        Self(Stack::default().above([layer]))
    }

    /// The sources that are stronger than files.
    pub(super) fn given(stack: &Stack) -> Self {
        Self(stack.clone())
    }

    pub(super) fn imports(&self) -> Option<Control<'_>> {
        Control::find(&self.0, "config.import")
    }

    /// The profile expressions, of which one must hold for it to apply.
    pub(super) fn condition(&self) -> Option<Control<'_>> {
        Control::find(&self.0, "config.activate.on-profile")
    }

    /// A fault for each condition that is not understood, since the document would apply always.
    pub(super) fn unknown_conditions(&self) -> Vec<Problem> {
        const HELP: &str = "the one condition is `ioc.config.activate.on-profile`";
        let mut faults = Vec::new();
        for activate in control::cursors(&self.0, "config.activate") {
            let entries = map_entries(&activate).unwrap_or_default().into_iter();
            let is_known =
                |name: &str, cursor| folded(name) == "onprofile" && Control::at(cursor).is_some();
            let unknown = entries
                .filter(|(name, cursor)| !is_known(name, cursor.clone()))
                .map(|(_, cursor)| cursor);
            let unknown = unknown.chain(activate.value().map(|_| activate.clone()));
            faults.extend(
                unknown.map(|cursor| Control::of(cursor).fault("is not supported").help(HELP)),
            );
        }
        let slip = Control::find(&self.0, "config.on-profile");
        faults.extend(slip.map(|slip| slip.fault("is not supported").help(HELP)));
        let older = Control::find(&self.0, "profiles")
            .filter(|older| older.items(&self.0).is_ok_and(|items| !items.is_empty()));
        faults.extend(older.map(|older| {
            older.fault("is not supported").help(
                "write `ioc.config.activate.on-profile` to limit a document to a profile, \
                 or `ioc.profiles.active` to choose one",
            )
        }));
        faults
    }

    /// A fault for each key that chooses profiles, which is too late once they have chosen this document.
    pub(super) fn late_choices(&self) -> Vec<Problem> {
        let lists = ["profiles.active", "profiles.include", "profiles.default"]
            .map(|key| Control::find(&self.0, key));
        let groups = control::cursors(&self.0, "profiles.group")
            .into_iter()
            .filter(|groups| groups.exists());
        let choices = lists.into_iter().flatten().chain(groups.map(Control::of));
        let fault = |choice: Control<'_>| {
            choice.fault("cannot stand in a file or document that a profile switches on").help(
                "set it in the base file, a variable or an argument; a group adds profiles to one",
            )
        };
        choices.map(fault).collect()
    }
}
