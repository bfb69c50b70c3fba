//! What one binding has learnt and found.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use serde::de::{Deserialize, DeserializeSeed};

use super::fault::Result;
use super::node::Node;
use super::offer::Offer;
use crate::env::bound::Bound;
use crate::env::key::Key;
use crate::error::{Problem, wording};
use crate::support::{Map, Set};

/// Binds the parts of a list, a map or a struct.
pub(super) trait Binder<'e>: Copy {
    fn binding(&self) -> &Binding<'e>;

    /// Binds a part in a frame of its own.
    fn value<'de, V: Deserialize<'de>>(self, node: Node<'e>) -> Result<V>;

    /// A seed can be used only once, so its part stays in the current frame.
    fn seeded<'de, S: DeserializeSeed<'de>>(self, node: Node<'e>, seed: S) -> Result<S::Value>;

    /// Notes that a type does not say what it wants, so that the current frame needs a study.
    fn go_blind(self);

    /// Has the current frame try again, with what has been learnt.
    fn try_again(self);
}

/// What an attempt showed about a key.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Lesson {
    /// A map of plain values, in which deeper keys are dotted names, as in `level.app.db`.
    Dotted,
    /// A field to leave out.
    Absent,
    /// Another name of the field before it.
    Alias,
    /// A field that is missing and has been reported.
    StandIn,
}

#[derive(Default)]
pub(super) struct Binding<'e> {
    lessons: RefCell<Set<(Key, Lesson)>>,
    pub(super) studied: RefCell<Map<Key, Rc<Offer<'e>>>>,
    /// Whether it goes on after a fault, to find the others. Its result is then never handed out.
    pub(super) is_gathering: Cell<bool>,
    /// How often something was put in a faulty key's place, or left out.
    pub(super) substitutions: Cell<usize>,
    last_plain: RefCell<Option<Key>>,
    reported: RefCell<Set<String>>,
    pub(super) problems: RefCell<Vec<Problem>>,
    pub(super) bound: RefCell<Bound>,
}

impl Binding<'_> {
    pub(super) fn knows(&self, key: &Key, lesson: Lesson) -> bool {
        let lessons = self.lessons.borrow();
        !lessons.is_empty() && lessons.contains(&(key.clone(), lesson))
    }

    /// Whether the lesson is new, so that another attempt is worth it.
    pub(super) fn learn(&self, key: &Key, lesson: Lesson) -> bool {
        self.lessons.borrow_mut().insert((key.clone(), lesson))
    }

    /// Notes that a key was asked for as a value or a list, and so not for the keys below it.
    pub(super) fn note_plain(&self, key: &Key) {
        self.last_plain.replace(Some(key.clone()));
    }

    pub(super) fn was_plain(&self, key: &Key) -> bool {
        self.last_plain.borrow().as_ref() == Some(key)
    }

    /// Each problem counts once, however often an attempt runs into it.
    pub(super) fn report(&self, problems: Vec<Problem>) {
        let mut reported = self.reported.borrow_mut();
        let new = problems.into_iter().filter(|problem| reported.insert(problem.to_string()));
        self.problems.borrow_mut().extend(new);
    }

    /// Whether to look for more faults after one.
    pub(super) fn goes_on(&self) -> bool {
        self.is_gathering.get() && self.problems.borrow().len() < wording::MOST_HINTED
    }

    pub(super) fn substitute(&self) {
        self.substitutions.update(|count| count + 1);
    }
}
