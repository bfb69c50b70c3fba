//! The traits through which an application steers a scan.

use crate::env::Environment;
use crate::metadata::{AnnotationMetadata, MethodMetadata};
use crate::support::TypeKey;

/// A test of one's own, for [`#[conditional(..)]`](macro@crate::conditional).
pub trait Condition {
    /// Whether the annotated item is to be used.
    fn matches(context: &ConditionContext<'_>) -> bool;
}

/// What a [`Condition`] can look at.
#[derive(Debug)]
pub struct ConditionContext<'a> {
    pub(crate) environment: &'a Environment,
    pub(crate) metadata: &'a AnnotationMetadata,
    pub(crate) method: Option<&'a MethodMetadata>,
}

impl<'a> ConditionContext<'a> {
    /// The properties and profiles.
    pub fn environment(&self) -> &'a Environment {
        self.environment
    }

    /// The annotated type: for a `#[bean]`, the type that declares it. A free function stands in
    /// for the type that it lacks.
    pub fn metadata(&self) -> &'a AnnotationMetadata {
        self.metadata
    }

    /// The `#[bean]` function, if the condition stands on one.
    pub fn method_metadata(&self) -> Option<&'a MethodMetadata> {
        self.method
    }
}

/// Decides what to import, for [`#[import(selector = ..)]`](macro@crate::import).
pub trait ImportSelector {
    /// The types to import on behalf of the type that `importing` describes.
    fn select(importing: &AnnotationMetadata, env: &Environment) -> Vec<Import>;
}

/// A type that an [`ImportSelector`] imports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Import(pub(crate) TypeKey);

impl Import {
    /// Imports a component, an injectable, or a configuration with its beans.
    pub const fn of<T: 'static>() -> Self {
        Self(TypeKey::of::<T>())
    }
}
