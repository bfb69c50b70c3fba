//! From what a builder was told to a checked plan.

mod blueprint;
mod processors;
mod scanner;

pub(crate) use blueprint::{Blueprint, Prepared};
pub(crate) use processors::PROCESSORS;
pub use scanner::BeanDefinitionScanner;
