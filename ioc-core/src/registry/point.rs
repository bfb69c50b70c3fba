//! Injection points: what they ask for, and how generated code is handed it.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;

use super::Instance;
use crate::env::{Bound, ConfigValue, Environment, ValueShape};
use crate::error::{BoxError, Result};
use crate::metadata::AnnotationAttributes;
use crate::support::TypeKey;

/// A field or a parameter.
pub struct Point {
    pub name: &'static str,
    pub line: u32,
    pub kind: PointKind,
    pub need: Need,
    pub source: Source,
    pub qualifiers: &'static [Qualifier],
}

pub enum Qualifier {
    /// It may have placeholders.
    Written(&'static str),
    /// An annotation of one's own, which may carry none.
    CarriedBy(AnnotationAttributes),
}

#[derive(Clone, Copy, PartialEq)]
pub enum PointKind {
    Field,
    Parameter,
    Receiver,
    /// The one point of a `#[configuration_properties]` struct.
    Prefix,
}

/// What a point's type calls for.
pub enum Need {
    Beans(Shape, TypeKey),
    Value(TypeKey, ValueShape, fn(&ConfigValue) -> Result<(), BoxError>),
    /// The name of the bean.
    Name,
    /// A handle on the container itself.
    Handle,
    /// A `#[configuration_properties]` struct; the function tries to bind it.
    Binding(fn(&Environment) -> (Result<()>, Bound)),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    One,
    Optional,
    List,
    Map,
    /// `Lazy` and `Provider`.
    Deferred,
}

/// Where a point's value comes from, unless a definition sets it.
#[derive(Clone, Copy)]
pub enum Source {
    Autowired,
    /// `#[value("..")]`
    Text(&'static str),
    /// `#[value]`
    Required,
    /// `#[value(default)]`
    Defaulted,
}

/// Serves a bean's points in order. Each call but the last three consumes one.
pub trait Supply {
    /// The usual case of [`Self::bean`], at less cost. If it is `None`, nothing was consumed.
    fn singleton(&mut self) -> Option<&Instance>;

    fn bean(&mut self) -> Option<Cow<'_, Instance>>;

    fn beans(&mut self, receive: &mut dyn FnMut(&str, &Instance));

    fn value(&mut self) -> &ConfigValue;

    /// Returns a `context::Handle`, which this stage cannot name.
    fn handle(&mut self) -> Box<dyn Any>;

    /// Consumes the point only if nothing was planned for it.
    fn skip_if_unset(&mut self) -> bool;

    fn environment(&self) -> &Arc<Environment>;
    /// The `Option<Arc<T>>` of a caller who wants the bean for itself, and so needs no `Instance` of it.
    fn destination(&mut self) -> Option<&mut dyn Any>;
}
