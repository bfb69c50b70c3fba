//! What `#[derive(BeanProperties)]` says of a struct.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::any::Any;

use super::collection::Items;
use crate::env::ConfigValue;
use crate::error::BoxError;
use crate::support::TypeKey;

/// A struct whose fields a [`BeanWrapper`](crate::BeanWrapper) can reach.
///
/// Implement it with [`#[derive(BeanProperties)]`](macro@crate::BeanProperties).
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no properties to reach by name",
    note = "put `#[derive(BeanProperties)]` on `{Self}`"
)]
pub trait BeanProperties: Any {
    #[doc(hidden)]
    fn __type(&self) -> TypeKey;
    #[doc(hidden)]
    fn __fields(&self) -> Fields;
    #[doc(hidden)]
    fn __describe() -> Vec<Field>
    where
        Self: Sized;
}

pub type Fields = fn() -> Vec<Field>;
pub type Convert = fn(&ConfigValue) -> Result<Box<dyn Any>, BoxError>;

pub struct Field {
    pub name: &'static str,
    pub is_nested: bool,
    /// Of its type, then of that one's items, and so on.
    pub shapes: [TypeShape; 3],
    pub get: fn(&dyn Any) -> Option<&dyn Any>,
    pub get_mut: fn(&mut dyn Any) -> Option<&mut dyn Any>,
}

/// What can be done with a value of one type.
#[derive(Clone, Copy)]
pub struct TypeShape {
    pub ty: TypeKey,
    pub store: fn(&mut dyn Any, Box<dyn Any>),
    pub convert: Option<Convert>,
    pub items: Option<Items>,
    pub fields: Option<Fields>,
}
