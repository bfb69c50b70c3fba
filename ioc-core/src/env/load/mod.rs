//! From what the builder was told about configuration to an environment.

#[cfg(feature = "config")]
mod document;
#[cfg(feature = "config")]
mod files;
#[cfg(feature = "config")]
mod import;
#[cfg(not(feature = "config"))]
mod no_files;
mod request;
#[cfg(feature = "config")]
mod shelf;
mod sources;

pub use request::PropertySource;
pub(crate) use request::Request;
pub(crate) use sources::Sources;
