use std::any::TypeId;
use std::fmt;
use std::sync::Arc;

use crate::definition::BeanDefinition;
use crate::error::BoxError;
use crate::plan::PlannedBean;
use crate::registry::inference::{CalledImpl, Probe};
use crate::registry::{Instance, Part};

/// A bean that sees every bean built after it, before and after that bean's init hooks.
///
/// Put `#[component]` on the impl. Post-processors are built first, even if lazy, and run by
/// `#[order]`. They do not see each other, nor the beans that they need themselves.
///
/// ```standalone_crate
/// use std::sync::Arc;
/// use ioc_core::prelude::*;
///
/// trait Voice: Send + Sync { fn say(&self) -> String; }
///
/// #[bean]
/// fn parrot() -> Arc<dyn Voice> {
///     struct Parrot;
///     impl Voice for Parrot { fn say(&self) -> String { "hello".into() } }
///     Arc::new(Parrot)
/// }
///
/// struct Loud(Arc<dyn Voice>);
/// impl Voice for Loud { fn say(&self) -> String { self.0.say().to_uppercase() } }
///
/// #[component]
/// struct Amplifier;
///
/// #[component]
/// impl BeanPostProcessor for Amplifier {
///     fn after_initialization(&self, bean: &mut BeanInstance<'_>) -> Result<(), BoxError> {
///         bean.decorate::<dyn Voice>(|inner| Arc::new(Loud(inner)));
///         Ok(())
///     }
/// }
///
/// let context = ApplicationContext::scan()?;
/// assert_eq!(context.get::<dyn Voice>()?.say(), "HELLO");
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub trait BeanPostProcessor: Send + Sync {
    /// Runs after the setters, and before `#[post_construct]`.
    ///
    /// # Errors
    ///
    /// Any error is the bean's `CreationFailed`.
    fn before_initialization(&self, bean: &mut BeanInstance<'_>) -> Result<(), BoxError> {
        let _ = bean;
        Ok(())
    }

    /// Runs after the init method.
    ///
    /// # Errors
    ///
    /// Any error is the bean's `CreationFailed`.
    fn after_initialization(&self, bean: &mut BeanInstance<'_>) -> Result<(), BoxError> {
        let _ = bean;
        Ok(())
    }
}

/// A bean under construction, as a [`BeanPostProcessor`] sees it.
pub struct BeanInstance<'a> {
    bean: &'a PlannedBean,
    instance: &'a mut Instance,
    decorations: &'a mut Vec<Decoration>,
}

type Wrap = dyn FnOnce(&Instance) -> Instance + Send;

pub(super) struct Decoration {
    pub(super) view: u16,
    pub(super) wrap: Box<Wrap>,
}

impl<'a> BeanInstance<'a> {
    pub(super) fn new(
        bean: &'a PlannedBean,
        instance: &'a mut Instance,
        decorations: &'a mut Vec<Decoration>,
    ) -> Self {
        Self { bean, instance, decorations }
    }

    /// The bean's name.
    pub fn name(&self) -> &'a str {
        &self.bean.name
    }

    /// The bean's definition, merged.
    pub fn definition(&self) -> &'a BeanDefinition {
        &self.bean.definition
    }

    /// The bean, if it is a `T`.
    pub fn downcast_ref<T: ?Sized + 'static>(&self) -> Option<&T> {
        (self.bean.view_of(TypeId::of::<T>()) == Some(0)).then(|| &**self.instance.arc())
    }

    /// The bean, if it is a `T` and its constructor has not shared it.
    pub fn downcast_mut<T: ?Sized + 'static>(&mut self) -> Option<&mut T> {
        self.instance.get_mut()
    }

    /// Wraps the bean for all who get it as a `T`, which is usually a trait object.
    ///
    /// This takes effect after the last hook, and does nothing to a decorator, or to a bean that is no `T`. Hooks,
    /// and those who get the bean as another type, have the original.
    pub fn decorate<T: ?Sized + Send + Sync + 'static>(
        &mut self,
        wrap: impl FnOnce(Arc<T>) -> Arc<T> + Send + 'static,
    ) {
        // The bean inside a decorator has been wrapped already.
        if let (Some(view), None) = (self.bean.view_of(TypeId::of::<T>()), self.bean.layer()) {
            let wrap = Box::new(|inner: &Instance| Instance::new(wrap(Arc::clone(inner.arc()))));
            self.decorations.push(Decoration { view, wrap });
        }
    }
}

impl fmt::Debug for BeanInstance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BeanInstance").field("name", &self.name()).finish_non_exhaustive()
    }
}

impl<T: BeanPostProcessor + 'static> Probe<T> {
    #[doc(hidden)]
    pub const __IOC_AS_BEAN_PROCESSOR: Option<Part> =
        CalledImpl::part::<T, dyn BeanPostProcessor>();
}
