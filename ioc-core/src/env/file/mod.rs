//! Reads files into layers.

#[cfg(feature = "config")]
mod dotenv;
#[cfg(feature = "config")]
mod format;
#[cfg(feature = "config")]
mod json;
mod properties;
mod source;
#[cfg(feature = "config")]
mod syntax;
#[cfg(feature = "config")]
mod toml;
#[cfg(feature = "config")]
mod tree;
#[cfg(feature = "config")]
mod yaml;

#[cfg(feature = "xml")]
pub(crate) use super::limits::MAX_FILE_BYTES;
#[cfg(feature = "xml")]
pub(crate) use properties::{Pair, read_pairs};
#[cfg(feature = "xml")]
pub(crate) use source::Fallback;
pub(crate) use source::SourceFile;
#[cfg(feature = "config")]
pub(super) use {dotenv::read_env_file, format::Format, tree::read_tree};
