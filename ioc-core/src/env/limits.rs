//! Bounds on input, far above real use. `docs/configuration.md` states them.

/// The size of a configuration or XML file, and of all that its aliases or entities expand to.
#[cfg(any(feature = "config", feature = "xml"))]
pub(crate) const MAX_FILE_BYTES: usize = 32 << 20;

/// The parts of a key, and the levels of a document or a profile expression.
pub(crate) const MAX_NESTING: usize = 64;

/// Placeholders within placeholders, or within the values that they find.
pub(super) const MAX_PLACEHOLDER_DEPTH: usize = 128;

/// The placeholders that one text may expand, at all levels together.
pub(super) const MAX_EXPANSIONS: usize = 50_000;

/// The bytes that the placeholders of one text may bring in, at all levels together.
pub(super) const MAX_EXPANDED_BYTES: usize = 32 << 20;
