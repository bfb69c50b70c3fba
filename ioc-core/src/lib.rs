#![doc = include_str!("lib.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

// Each module uses only those above it.
mod support;

mod error;

mod metadata;

mod env;

mod registry;

mod scan;

mod definition;

mod plan;

mod graph;

#[cfg(feature = "xml")]
pub mod xml;

mod runtime;

mod prepare;

mod context;

mod wrapper;

#[cfg(feature = "intercept")]
mod intercept;

#[cfg(feature = "tokio")]
mod jobs;

#[cfg(feature = "axum")]
mod layer;

#[cfg(feature = "web")]
mod web;

#[cfg(feature = "tokio")]
mod launch;

mod annotations;
#[cfg(feature = "axum")]
pub mod axum;
mod features;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

// `layer` is written as an outside crate would be, and `Traced` and the model checks use the macros.
#[cfg(any(test, feature = "axum", all(feature = "intercept", feature = "tracing")))]
extern crate self as ioc_core;

pub use annotations::*;
pub use context::{
    ApplicationContext, BeanName, ContextBuilder, ContextRef, EventPublisher, Lazy, Provider,
    ScopedContext, check_in_build_script,
};
pub use definition::{
    AutowireMode, BeanDefinition, BeanDefinitionRegistry, BeanDefinitionRegistryPostProcessor,
    BeanFactoryPostProcessor, BeanOrigin, BeanValue, DependencyCheck, FactoryBean,
    ImportBeanDefinitionRegistrar, IntoBeanNames, SupplierFn,
};
pub use env::{ConfigValue, DataSize, Environment, FromValue, Parsed, PropertySource, ValueShape};
pub use error::{BoxError, Error, ErrorKind, Location, Problem, Result, log_warning};
pub use graph::BeanGraph;
#[cfg(all(feature = "intercept", feature = "tracing"))]
pub use intercept::Traced;
#[cfg(feature = "intercept")]
pub use intercept::{Argument, Invocation, MethodInterceptor};
pub use metadata::{
    Annotation, AnnotationAttributes, AnnotationMetadata, AttributeValue, FieldMetadata,
    MethodMetadata,
};
pub use prepare::BeanDefinitionScanner;
pub use registry::{
    BeanRole, Condition, ConditionContext, ContextClosed, ContextRefreshed, Dependency, Import,
    ImportSelector, components,
};
pub use runtime::{BeanInstance, BeanPostProcessor};
pub use wrapper::{BeanProperties, BeanWrapper};
#[cfg(feature = "tokio")]
pub use {jobs::Shutdown, launch::ApplicationReady};

/// The annotations, and the types that applications name. It never holds `Result` or `Error`.
pub mod prelude {
    #[cfg(all(feature = "intercept", feature = "tracing"))]
    #[doc(no_inline)]
    pub use crate::Traced;
    #[doc(no_inline)]
    pub use crate::annotations::*;
    #[doc(no_inline)]
    pub use crate::{
        Annotation, AnnotationAttributes, AnnotationMetadata, ApplicationContext, AttributeValue,
        AutowireMode, BeanDefinition, BeanDefinitionRegistry, BeanDefinitionRegistryPostProcessor,
        BeanDefinitionScanner, BeanFactoryPostProcessor, BeanGraph, BeanInstance, BeanName,
        BeanOrigin, BeanPostProcessor, BeanProperties, BeanRole, BeanValue, BeanWrapper, BoxError,
        Condition, ConditionContext, ConfigValue, ContextBuilder, ContextClosed, ContextRef,
        ContextRefreshed, DataSize, DependencyCheck, Environment, ErrorKind, EventPublisher,
        FactoryBean, FieldMetadata, FromValue, Import, ImportBeanDefinitionRegistrar,
        ImportSelector, Lazy, Location, MethodMetadata, Parsed, Problem, PropertySource, Provider,
        ScopedContext, ValueShape,
    };
    #[cfg(feature = "tokio")]
    #[doc(no_inline)]
    pub use crate::{ApplicationReady, Shutdown};
    #[cfg(feature = "intercept")]
    #[doc(no_inline)]
    pub use crate::{Invocation, MethodInterceptor};
}
