use super::key::Key;
use super::layer::{Entry, EntryId, Form, Layer};
use super::spelling::folded;
use crate::error::Location;
use crate::support::{Arrange, PushAll, Text, ToVec};

/// An entry, and the layer that it is in.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    pub(super) layer: &'a Layer,
    /// The layer's place in its stack. The strongest is 0.
    pub(super) rank: u32,
    pub(super) id: EntryId,
}

/// Tells one [`Found`] from all others of its stack.
pub(super) type FoundId = (u32, EntryId);

impl<'a> Found<'a> {
    pub(super) fn identity(self) -> FoundId {
        (self.rank, self.id)
    }

    /// Whether it is the same entry, in whichever stack.
    pub(super) fn is(self, other: Found<'_>) -> bool {
        std::ptr::eq(self.entry(), other.entry())
    }

    pub(super) fn entry(self) -> &'a Entry {
        self.layer.entry(self.id)
    }

    pub(super) fn key(self) -> Key {
        self.layer.key(self.id)
    }

    pub(super) fn text(self) -> &'a str {
        self.entry().value.as_ref().map_or("", |(text, _)| text)
    }

    /// `None` if it has only entries below it.
    pub(super) fn form(self) -> Option<Form> {
        self.entry().value.as_ref().map(|(_, form)| *form)
    }

    /// Whether a key that was written ends here, with a value or an empty table.
    pub(super) fn is_an_end(self) -> bool {
        self.form().is_some() || self.entry().children.is_empty()
    }

    pub(super) fn is_secret(self) -> bool {
        self.entry().is_secret || self.layer.is_literal()
    }

    pub(super) fn location(self) -> Option<Location<'a>> {
        self.layer.file().map(|file| Location::new(file, self.entry().line))
    }

    pub(super) fn source(self) -> String {
        self.layer.source(self.first_value().entry())
    }

    /// Itself if it has a value or nothing below it, and else the first such entry below it.
    pub(super) fn first_value(self) -> Self {
        match (self.form(), self.children().next()) {
            (None, Some(child)) => child.first_value(),
            _ => self,
        }
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        self.entry().children.iter().map(move |&id| Self { id, ..self })
    }

    /// Itself and all below it, in the order of their writing.
    pub(super) fn subtree(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.push_all(next.entry().children.iter().rev().map(|&id| Self { id, ..next }));
            Some(next)
        })
    }

    /// The children that a word of a key leads to: its own spelling first, and then the latest.
    pub(super) fn matching(self, word: &str) -> Vec<Self> {
        let mut ids = Vec::new();
        if self.entry().children.is_empty() {
            return Vec::new();
        } else if self.layer.is_variables() {
            self.layer.run_together(self.id, &folded(word), &mut ids);
        } else {
            ids.push_all(self.layer.spellings(self.id, folded(word)));
            ids.arrange_by_key(|&id| self.layer.entry(id).word != word);
        }
        ids.into_iter().map(|id| Self { id, ..self }).to_vec()
    }

    /// Each name one level down. A name with dots is one name, unless this entry is a word of it.
    pub(super) fn names(self, into: &mut Vec<(Text, Self)>) {
        fn complete<'a>(start: Text, found: Found<'a>, into: &mut Vec<(Text, Found<'a>)>) {
            if !found.entry().goes_on {
                return into.push((start, found));
            }
            for next in found.children() {
                complete(format!("{start}.{}", next.entry().word).into(), next, into);
            }
        }
        for child in self.children() {
            match self.entry().goes_on {
                true => into.push((child.entry().word.clone(), child)),
                false => complete(child.entry().word.clone(), child, into),
            }
        }
    }
}
