//! The two derives. When one fails it still emits its impl, so that no other error follows.

mod annotation;
mod properties;

pub(crate) use annotation::annotation;
pub(crate) use properties::bean_properties;
