//! What a bean can hold of the container. All of it is weak, so no bean keeps its context alive.

use std::any::type_name;
use std::borrow::Borrow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::{Arc, Weak};

use super::application::ApplicationContext;
use crate::error::Result;
use crate::plan::Lifetime;
use crate::registry::{Dependency, Need, Sealed, Shape, Supply};
use crate::runtime::create::{obtain, obtain_in};
use crate::runtime::look_up::typed;
use crate::runtime::{Container, Handle, Mode, Pinned, ScopeChain, dropped, lazy};
use crate::support::{Text, TypeKey};

/// Looks a bean up on each call: a new prototype, or the one singleton or scoped instance.
///
/// The bean is chosen at the start, like any dependency, so a missing one is reported then.
pub struct Provider<T: ?Sized>(Handle, PhantomData<fn() -> Arc<T>>);

impl<T: ?Sized + Send + Sync + 'static> Provider<T> {
    /// The bean.
    ///
    /// # Errors
    ///
    /// `Closed`; or `CreationFailed`, `CircularDependency` or `AsyncRequired` from building it.
    pub fn get(&self) -> Result<Arc<T>> {
        let (place, slot) = self.0.upgrade_to_target()?;
        Ok(typed(obtain(place.chain(), slot)?))
    }

    /// The bean, which may have to be awaited.
    ///
    /// # Errors
    ///
    /// As for [`get`](Self::get).
    pub async fn get_async(&self) -> Result<Arc<T>> {
        let (place, slot) = self.0.upgrade_to_target()?;
        Ok(typed(obtain_in(place.chain(), slot, Mode::Async).await?))
    }
}

/// Gets a bean on first use, and the same one afterwards. It breaks a dependency cycle.
///
/// ```standalone_crate
/// use std::sync::Arc;
/// use ioc_core::prelude::*;
///
/// #[component]
/// struct Hen { egg: Lazy<Egg> }
///
/// #[component]
/// struct Egg { hen: Arc<Hen> }
///
/// let context = ApplicationContext::scan()?;
/// let hen = context.get::<Hen>()?;
/// assert!(Arc::ptr_eq(&hen.egg.get()?.hen, &hen));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub struct Lazy<T: ?Sized> {
    provider: Provider<T>,
    /// For a prototype. A shared bean is the same each time anyway.
    pinned: Option<Arc<Pinned>>,
}

impl<T: ?Sized + Send + Sync + 'static> Lazy<T> {
    /// The bean.
    ///
    /// # Errors
    ///
    /// `Closed`; or `CreationFailed`, `CircularDependency` or `AsyncRequired` from building it.
    pub fn get(&self) -> Result<Arc<T>> {
        let Some(pinned) = &self.pinned else { return self.provider.get() };
        Ok(lazy::resolve(&self.provider.0, pinned)?.into_arc())
    }

    /// The bean, which may have to be awaited.
    ///
    /// # Errors
    ///
    /// As for [`get`](Self::get).
    pub async fn get_async(&self) -> Result<Arc<T>> {
        let Some(pinned) = &self.pinned else { return self.provider.get_async().await };
        Ok(lazy::resolve_async(&self.provider.0, pinned).await?.into_arc())
    }
}

/// The name of the bean that holds it. It derefs to `str`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BeanName(Text);

impl Deref for BeanName {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for BeanName {
    fn as_ref(&self) -> &str {
        self
    }
}

impl Borrow<str> for BeanName {
    fn borrow(&self) -> &str {
        self
    }
}

/// For building a bean by hand, in a test.
impl From<&str> for BeanName {
    fn from(name: &str) -> Self {
        Self(Text::new(name))
    }
}

impl fmt::Display for BeanName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

/// A weak reference to the context that built the bean.
#[derive(Clone)]
pub struct ContextRef(Weak<Container>);

impl ContextRef {
    /// The context. Use it and let it go: a bean that stores it keeps itself alive for ever.
    ///
    /// # Errors
    ///
    /// `Closed`.
    pub fn upgrade(&self) -> Result<ApplicationContext> {
        let container = self.0.upgrade().ok_or_else(dropped)?;
        ScopeChain::of(&container).check_open()?;
        Ok(ApplicationContext::another_handle(container))
    }
}

macro_rules! dependencies {
    ($([$($generics:tt)*] $ty:ty: $need:expr, |$handle:ident| $take:expr;)+) => {$(
        impl<$($generics)*> Sealed for $ty {}

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Dependency for $ty {
            const NEED: Need = $need;

            fn take(supply: &mut dyn Supply) -> Self {
                let $handle = Handle::take(supply);
                $take
            }
        }
    )+};
}

dependencies! {
    [] BeanName: Need::Name, |handle| Self(handle.name);
    [] ContextRef: Need::Handle, |handle| Self(handle.container);
    [T: ?Sized + 'static] Provider<T>: Need::Beans(Shape::Deferred, TypeKey::of::<T>()), |handle| Self(handle, PhantomData);
    [T: ?Sized + 'static] Lazy<T>: Need::Beans(Shape::Deferred, TypeKey::of::<T>()), |handle| Self {
        pinned: handle.target.filter(|target| target.lifetime == Lifetime::Prototype).map(|_| Arc::default()),
        provider: Provider(handle, PhantomData),
    };
}

impl<T: ?Sized> Clone for Provider<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

/// The clone gives the same bean.
impl<T: ?Sized> Clone for Lazy<T> {
    fn clone(&self) -> Self {
        Self { provider: self.provider.clone(), pinned: self.pinned.clone() }
    }
}

impl<T: ?Sized> fmt::Debug for Provider<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Provider<{}>", type_name::<T>())
    }
}

impl<T: ?Sized> fmt::Debug for Lazy<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Lazy<{}>", type_name::<T>())
    }
}

impl fmt::Debug for BeanName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

impl fmt::Debug for ContextRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ContextRef").finish_non_exhaustive()
    }
}
