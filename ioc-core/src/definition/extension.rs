//! The traits through which an application adds and edits definitions.

use std::sync::Arc;

use super::BeanDefinitionRegistry;
use crate::error::BoxError;
use crate::metadata::AnnotationMetadata;

/// Adds definitions for [`#[import(registrar = ..)]`](macro@crate::import).
pub trait ImportBeanDefinitionRegistrar {
    /// Edits the registry on behalf of the type that `importing` describes.
    ///
    /// # Errors
    ///
    /// Any error stops the start, as `InvalidDefinition` unless it is the container's own.
    fn register(
        importing: &AnnotationMetadata,
        registry: &mut BeanDefinitionRegistry,
    ) -> Result<(), BoxError>;
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Registrar(
    pub fn(&AnnotationMetadata, &mut BeanDefinitionRegistry) -> Result<(), BoxError>,
);

/// A bean that adds or removes definitions before there is a plan.
///
/// Put `#[component]` on the impl. These run by `#[order]`, and one may register another. They run
/// in `validate()` too, so they can be given only values, the `Environment` and `instance` beans.
pub trait BeanDefinitionRegistryPostProcessor: Send + Sync {
    /// Edits the registry.
    ///
    /// # Errors
    ///
    /// Any error stops the start.
    fn post_process_registry(&self, registry: &mut BeanDefinitionRegistry) -> Result<(), BoxError>;
}

/// A bean that edits definitions after every [`BeanDefinitionRegistryPostProcessor`] has run.
///
/// It is found, ordered and built in the same way.
pub trait BeanFactoryPostProcessor: Send + Sync {
    /// Edits the registry.
    ///
    /// # Errors
    ///
    /// Any error stops the start.
    fn post_process_factory(&self, registry: &mut BeanDefinitionRegistry) -> Result<(), BoxError>;
}

/// A bean that stands for the object it makes: `name` is the product, and `&name` the factory.
///
/// Put `#[component]` on the impl, or `#[component(factory_bean)]` if the trait is imported under
/// another name. The product is made on its first request. It gets no hooks.
///
/// ```
/// use std::sync::Arc;
/// use ioc_core::prelude::*;
///
/// #[component("greeting")]
/// struct Greetings;
///
/// #[component]
/// impl FactoryBean for Greetings {
///     type Object = str;
///
///     fn object(&self) -> Result<Arc<str>, BoxError> {
///         Ok("hello".into())
///     }
/// }
///
/// let context = ApplicationContext::builder().register::<Greetings>().build()?;
/// assert_eq!(&*context.get_named::<str>("greeting")?, "hello");
/// assert!(context.get_named::<Greetings>("&greeting").is_ok());
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub trait FactoryBean {
    /// The type of the product.
    type Object: ?Sized + Send + Sync;

    /// Whether one factory makes one product, rather than one for each request.
    const SINGLETON: bool = true;

    /// Makes the product.
    ///
    /// # Errors
    ///
    /// Any error is reported as `CreationFailed`.
    fn object(&self) -> Result<Arc<Self::Object>, BoxError>;
}
