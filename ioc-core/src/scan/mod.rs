//! The second stage: which of the linked declarations an application uses.

mod bean_conditions;
mod conditions;
mod modules;
mod scanner;
mod selection;

pub use bean_conditions::BEAN_CONDITIONS;
pub(crate) use bean_conditions::BeanConditions;
pub use conditions::CONDITIONS;
pub(crate) use conditions::holds_in;
pub(crate) use scanner::Scanner;
#[cfg(feature = "xml")]
pub(crate) use selection::Filter;
use selection::RegistrarCall;
pub(crate) use selection::{Admission, LeftOut, Node, Route, ScanRules, Selection};
