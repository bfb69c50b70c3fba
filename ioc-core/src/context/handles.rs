//! What a bean can hold of the container. All of it is weak, so no bean keeps its context alive.

use std::any::type_name;
use std::borrow::Borrow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::pin::pin;
use std::sync::{Arc, Weak};

use super::chain::{self, ScopeChain};
use super::look_up::typed;
use super::scoped::Scope;
use super::store::Pinned;
use super::{ApplicationContext, Container, Mode, trail};
use crate::error::{ErrorKind, Problem, Result};
use crate::plan::{Index, Lifetime, Slot};
use crate::registry::{Dependency, Instance, Need, Sealed, Shape, Supply};
use crate::support::future::now;
use crate::support::{Text, TypeKey};

/// Where a bean was built, and what one of its points leads to.
#[derive(Clone)]
pub(super) struct Handle {
    container: Weak<Container>,
    scope: Option<Weak<Scope>>,
    name: Text,
    target: Option<Slot>,
}

/// Keeps the memory of a context and a scope alive for one call, but does not keep them open.
pub(super) struct Upgraded(Arc<Container>, Option<Arc<Scope>>);

impl Upgraded {
    pub(super) fn chain(&self) -> ScopeChain<'_> {
        ScopeChain { container: &self.0, scope: self.1.as_ref() }
    }
}

impl Handle {
    pub(super) fn new(chain: ScopeChain<'_>, name: Text, target: Option<Slot>) -> Self {
        // A handle on a bean that needs no scope outlives the scope that it was made in.
        let is_scoped =
            target.is_none_or(|target| chain.plan().bean(target.bean).needed_scopes != 0);
        let scope = chain.scope.filter(|_| is_scoped).map(Arc::downgrade);
        Self { container: Arc::downgrade(chain.container), scope, name, target }
    }

    pub(super) fn take(supply: &mut dyn Supply) -> Self {
        *supply.handle().downcast().expect("the context supplies its own handles")
    }

    /// With the scope if that is still open, and otherwise without.
    pub(super) fn upgrade_leniently(&self) -> Result<Upgraded> {
        let container = self.container.upgrade().ok_or_else(chain::dropped)?;
        let mut upgraded = Upgraded(container, self.scope.as_ref().and_then(Weak::upgrade));
        if !upgraded.chain().is_open() {
            upgraded.1 = None;
        }
        Ok(upgraded)
    }

    fn upgrade(&self) -> Result<(Upgraded, Slot)> {
        let container = self.container.upgrade().ok_or_else(chain::dropped)?;
        let ended = || {
            Problem::new(
                ErrorKind::Closed,
                format_args!("the scope in which `{}` was built is closed", self.name),
            )
        };
        let scope =
            self.scope.as_ref().map(|scope| scope.upgrade().ok_or_else(ended)).transpose()?;
        let upgraded = Upgraded(container, scope);
        upgraded.chain().check_open()?;
        Ok((upgraded, self.target.expect("a deferred point has its edge")))
    }
}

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
        let (place, slot) = self.0.upgrade()?;
        place.chain().fetch(slot).map(typed)
    }

    /// The bean, which may have to be awaited.
    ///
    /// # Errors
    ///
    /// As for [`get`](Self::get).
    pub async fn get_async(&self) -> Result<Arc<T>> {
        let (place, slot) = self.0.upgrade()?;
        place.chain().fetch_async(slot).await.map(typed)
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
        let _trail = trail::Restore::here();
        Ok(Arc::clone(now(pin!(resolve(&self.provider.0, pinned, Mode::Sync)))?.arc()))
    }

    /// The bean, which may have to be awaited.
    ///
    /// # Errors
    ///
    /// As for [`get`](Self::get).
    pub async fn get_async(&self) -> Result<Arc<T>> {
        let Some(pinned) = &self.pinned else { return self.provider.get_async().await };
        Ok(Arc::clone(trail::carried(resolve(&self.provider.0, pinned, Mode::Async)).await?.arc()))
    }
}

/// Builds the prototype of a `Lazy` once, however many ask.
async fn resolve(handle: &Handle, pinned: &Arc<Pinned>, mode: Mode) -> Result<Instance> {
    let (place, slot) = handle.upgrade()?;
    let (chain, container) = (place.chain(), &*place.0);
    let own_mode =
        if chain.would_await(container.plan.bean(slot.bean)) { mode } else { Mode::Sync };
    let resolved = || pinned.instance.lock().clone();
    let _pass = loop {
        if let Some(instance) = resolved() {
            return Ok(instance);
        }
        match pinned.gate.try_enter(&container.waits, own_mode) {
            Some(pass) if resolved().is_none() => break pass,
            Some(_) => {}
            None => pinned.gate.wait(container, slot.bean, mode).await?,
        }
    };
    trail::push(container.footprint(pinned.gate.key(), slot.bean));
    let instance = chain.obtain(slot, own_mode).await?.into_owned();
    chain.store().pin(pinned, &instance);
    Ok(instance)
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
        let place = Upgraded(self.0.upgrade().ok_or_else(chain::dropped)?, None);
        place.chain().check_open()?;
        Ok(ApplicationContext::another_handle(place.0))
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
