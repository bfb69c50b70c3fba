//! Bounds on input, far above real use. `docs/configuration.md` states them.

/// The size of a configuration or XML file, and of all that an XML file's entities expand to.
#[cfg(any(feature = "config", feature = "xml"))]
pub(crate) const MAX_FILE_BYTES: usize = 32 << 20;

/// The keys, tables and list items of all files together, with their aliases spelt out.
pub(super) const MAX_ENTRIES: usize = 350_000;

/// The text of all files together, with their aliases spelt out and each key written in full.
pub(super) const MAX_SPELT_OUT_BYTES: usize = 64 << 20;

/// The names in one table that differ only in case, dashes and underscores.
pub(super) const MAX_SPELLINGS: usize = 64;

/// The documents of all files together. Every look-up visits each of them.
#[cfg(feature = "config")]
pub(super) const MAX_DOCUMENTS: usize = 250;

/// The active profiles, with the members of their groups.
pub(super) const MAX_PROFILES: usize = 1_000;

/// The parts of a key, and the levels of a document or a profile expression.
pub(crate) const MAX_NESTING: usize = 64;

/// Placeholders within placeholders, or within the values that they find.
pub(super) const MAX_PLACEHOLDER_DEPTH: usize = 128;

/// The placeholders that one text may expand, at all levels together.
pub(super) const MAX_EXPANSIONS: usize = 50_000;

/// The placeholders that one struct, list or map may expand.
pub(super) const MAX_TOTAL_EXPANSIONS: usize = 1_000_000;

/// The bytes that placeholders may bring into one text, struct, list or map.
pub(super) const MAX_EXPANDED_BYTES: usize = 32 << 20;

/// The steps that those placeholders may take: one for each word of a key in each source.
pub(super) const MAX_SEARCH_STEPS: usize = 20_000_000;
