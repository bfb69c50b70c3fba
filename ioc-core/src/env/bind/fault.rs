//! What a type says when it refuses a value.

use std::cell::RefCell;
use std::fmt::{self, Display};

use serde::de::{self, Expected, Unexpected};

use crate::error::Problem;

pub(super) type Result<T> = std::result::Result<T, Fault>;

#[derive(Debug)]
pub(super) enum Fault {
    /// The type's own, which does not know its key yet.
    Complaint(Complaint),
    /// A value or a list was wanted, and there are only keys below.
    NotAValue,
    /// Problems that know their keys.
    Located(Vec<Problem>),
    /// The attempt is over, and the binding knows why: it has learnt or reported something.
    Abandoned,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Complaint {
    /// It refused a mark.
    Mark(Mark, Wish),
    MissingField(&'static str),
    DuplicateField(&'static str),
    UnknownField(String, &'static [&'static str]),
    UnknownVariant(String, &'static [&'static str]),
    /// The value is of a wrong kind or out of range. This is what was expected.
    Unexpected(String),
    Other(String),
}

/// A trial value that nearly every type refuses, and that can be told again in the refusal.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Eq, Ord)]
pub(super) struct Mark(pub(super) usize);

/// What a type says that it wanted in place of a mark.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Wish {
    Described(String),
    Variant(&'static [&'static str]),
    /// It is not buffered, so it can ask for what it wants.
    Direct,
}

impl Mark {
    const OPENING: &str = "\0mark ";

    pub(super) fn text(self) -> String {
        format!("{}{}\0", Self::OPENING, self.0)
    }

    /// They are no UTF-8, so a type that takes text refuses them too.
    pub(super) fn bytes(self) -> Vec<u8> {
        [self.text().as_bytes(), &[0xff]].concat()
    }

    pub(super) fn within(text: &str) -> Option<Self> {
        text.split_once(Self::OPENING)?.1.split_once('\0')?.0.parse().ok().map(Self)
    }
}

thread_local! {
    /// serde drops the errors of an untagged enum's variants, and of a flattened `Option`. They can
    /// be heard only as they are made, and an error's constructor has no other state to go by.
    static HEARD: RefCell<Option<Vec<Complaint>>> = const { RefCell::new(None) };
}

/// Runs `work`, and gives every complaint that was made in it. An outer listener hears none of them.
pub(super) fn listen<R>(work: impl FnOnce() -> R) -> (R, Vec<Complaint>) {
    struct Outer(Option<Vec<Complaint>>);

    impl Drop for Outer {
        fn drop(&mut self) {
            swap(self.0.take());
        }
    }

    fn swap(heard: Option<Vec<Complaint>>) -> Option<Vec<Complaint>> {
        HEARD.try_with(|cell| cell.replace(heard)).ok().flatten()
    }

    let _outer = Outer(swap(Some(Vec::new())));
    (work(), swap(None).unwrap_or_default())
}

impl From<Complaint> for Fault {
    fn from(complaint: Complaint) -> Self {
        _ = HEARD.try_with(|heard| {
            heard.borrow_mut().iter_mut().for_each(|heard| heard.push(complaint.clone()))
        });
        Self::Complaint(complaint)
    }
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Self {
        Self::Located(vec![problem])
    }
}

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        let message = message.to_string();
        match Mark::within(&message) {
            Some(mark) => Complaint::Mark(mark, Wish::Described(String::new())),
            None => Complaint::Other(message),
        }
        .into()
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let mark = match found {
            Unexpected::Bytes(bytes) => Mark::within(&String::from_utf8_lossy(bytes)),
            Unexpected::Str(text) => Mark::within(text),
            _ => None,
        };
        match mark {
            Some(mark) => Complaint::Mark(mark, Wish::Described(expected.to_string())),
            None => Complaint::Unexpected(expected.to_string()),
        }
        .into()
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn unknown_variant(variant: &str, expected: &'static [&'static str]) -> Self {
        match Mark::within(variant) {
            Some(mark) => Complaint::Mark(mark, Wish::Variant(expected)),
            None => Complaint::UnknownVariant(variant.to_owned(), expected),
        }
        .into()
    }

    fn unknown_field(field: &str, expected: &'static [&'static str]) -> Self {
        Complaint::UnknownField(field.to_owned(), expected).into()
    }

    fn missing_field(field: &'static str) -> Self {
        Complaint::MissingField(field).into()
    }

    fn duplicate_field(field: &'static str) -> Self {
        Complaint::DuplicateField(field).into()
    }
}

impl Display for Complaint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use crate::error::wording::{excerpt, list};

        match self {
            Self::Mark(..) => f.write_str("it is not what was expected"),
            Self::MissingField(field) => write!(f, "missing field `{field}`"),
            Self::DuplicateField(field) => {
                write!(f, "`{field}` is given twice, under two of its names")
            }
            Self::UnknownField(field, known) => {
                write!(f, "unknown field `{}`; there are: {}", excerpt(field), list(*known))
            }
            Self::UnknownVariant(_, known) => write!(f, "expected one of {}", list(*known)),
            Self::Unexpected(expected) => write!(f, "expected {expected}"),
            Self::Other(message) => f.write_str(message),
        }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Complaint(complaint) => complaint.fmt(f),
            Self::NotAValue => f.write_str("expected one value or a list, found a table"),
            Self::Located(problems) => problems.iter().try_for_each(|problem| problem.fmt(f)),
            Self::Abandoned => f.write_str("a key below it is at fault"),
        }
    }
}

impl std::error::Error for Fault {}
