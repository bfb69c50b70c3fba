//! What generated code says about an annotation that carries others.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

/// What the compiler can know of an annotation.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an annotation",
    note = "put `#[derive(Annotation)]` on `{Self}`"
)]
pub trait Carrier {
    const POWERS: Powers;
}

#[derive(Clone, Copy)]
pub struct Powers(u8);

impl Powers {
    pub const NONE: Self = Self(0);
    /// It carries a stereotype, or `injectable`.
    pub const DECLARES: Self = Self(0b1);
    pub const IS_SCANNED: Self = Self(0b11);
    pub const QUALIFIES: Self = Self(0b100);
    pub const ALL: Self = Self(u8::MAX);

    pub const fn of<A: Carrier>(_: &A) -> Self {
        A::POWERS
    }

    #[must_use]
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn include(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

/// The texts of a field that is an `alias_for`. There are none if it is not set.
pub enum Aliased {
    Name(Vec<&'static str>),
    Qualifier(Vec<&'static str>),
    Scope(Vec<&'static str>),
    Profile(Vec<&'static str>),
}

#[diagnostic::on_unimplemented(
    message = "a field that is an `alias_for` cannot be a `{Self}`",
    note = "make it a `&'static str`, or an `Option` or a slice of them"
)]
pub trait Texts {
    fn texts(&self) -> Vec<&'static str>;
}

#[diagnostic::do_not_recommend]
impl Texts for &'static str {
    fn texts(&self) -> Vec<&'static str> {
        Vec::from_iter(Some(*self).filter(|text| !text.trim().is_empty()))
    }
}

#[diagnostic::do_not_recommend]
impl Texts for Option<&'static str> {
    fn texts(&self) -> Vec<&'static str> {
        self.as_slice().texts()
    }
}

#[diagnostic::do_not_recommend]
impl Texts for &[&'static str] {
    fn texts(&self) -> Vec<&'static str> {
        self.iter().flat_map(Texts::texts).collect()
    }
}
