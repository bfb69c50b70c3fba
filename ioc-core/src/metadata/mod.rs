//! What the annotations say, readable at run time. All of it borrows static data.

mod annotation;
mod attribute;
mod carrier;
mod item;

pub use annotation::{Annotation, AnnotationAttributes};
pub use attribute::AttributeValue;
pub use item::{AnnotationMetadata, FieldMetadata, MethodMetadata};

/// What generated code builds metadata with.
pub(crate) mod macro_support {
    pub use super::annotation::{COMPONENT, OwnAnnotation, built_in, own};
    pub use super::attribute::macro_support::*;
    pub use super::carrier::{Aliased, Carrier, Powers, Texts};
    pub use super::item::{ItemMetadata, field, location, method};
}
