//! Reads files into layers.

#[cfg(feature = "config")]
mod json;
#[cfg(feature = "config")]
mod locate;
mod properties;
mod source;
#[cfg(feature = "config")]
mod toml;
#[cfg(feature = "config")]
mod tree;
#[cfg(feature = "config")]
mod yaml;

#[cfg(feature = "xml")]
pub(crate) use super::limits::MAX_FILE_BYTES;
#[cfg(feature = "config")]
pub(crate) use locate::{Request, load_all};
#[cfg(feature = "xml")]
pub(crate) use properties::{read_pairs, read_properties};
#[cfg(feature = "xml")]
pub(crate) use source::{Fallback, SourceFile};
