//! Configuration: layered property sources, placeholders, profiles and conversion.
//!
//! Each source is a `Layer`, and a `Stack` orders them. A `Cursor` sees one key through the whole
//! stack, and a `Resolver` turns what it finds into a value. `load` makes the stack, and `bind`
//! serves it to serde.

#[cfg(feature = "config")]
mod bind;
mod bound;
mod control;
mod convert;
mod cursor;
mod environment;
#[cfg(any(feature = "config", feature = "xml"))]
pub(crate) mod file;
mod found;
mod key;
mod layer;
mod limits;
mod load;
mod map_entries;
mod placeholder;
mod profile;
mod random;
mod resolver;
mod slips;
mod spelling;
mod stack;
#[cfg(feature = "config")]
mod unread;
mod value;
mod values;
pub(crate) mod watch;

pub use bound::Bound;
pub use convert::{DataSize, FromValue, Parsed};
pub use environment::Environment;
#[cfg(feature = "xml")]
pub(crate) use layer::Layer;
pub(crate) use limits::MAX_NESTING;
pub use load::PropertySource;
pub(crate) use load::{Request, Sources};
pub(crate) use placeholder::has_unclosed_placeholder;
#[cfg(feature = "inspect")]
pub(crate) use placeholder::placeholders;
pub(crate) use resolver::Resolver;
pub(crate) use stack::ExtraSource;
pub use value::{ConfigValue, ValueShape};
pub use values::VALUES;
pub(crate) use values::{Values, Wanted};
