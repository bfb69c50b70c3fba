//! From what a builder was told to a checked plan.

mod blueprint;
mod build_script;
mod definitions;
#[cfg(feature = "inspect")]
mod inspect;
#[cfg(feature = "inspect")]
mod keys;
mod processors;
mod review;
mod scanner;

pub(crate) use blueprint::{Blueprint, Prepared};
pub(crate) use build_script::report_to_cargo;
pub use definitions::DEFINITIONS;
#[cfg(feature = "inspect")]
pub(crate) use inspect::Question;
pub(crate) use processors::PROCESSORS;
pub use scanner::BeanDefinitionScanner;
