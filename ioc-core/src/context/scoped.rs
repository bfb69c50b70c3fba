use std::fmt;
use std::pin::pin;
use std::sync::Arc;

use super::application::ApplicationContext;
use super::look_ups::look_ups;
use crate::error::{ErrorKind, Problem, Result};
use crate::plan::{Lifetime, Slot};
use crate::registry::Instance;
use crate::runtime::create::{obtain, obtain_in};
use crate::runtime::look_up::{self, key, typed};
use crate::runtime::publish::{Event, publish, publish_to_existing};
use crate::runtime::{Mode, Scope, ScopeChain, close};
use crate::support::TypeKey;
use crate::support::future::now;

/// One instance of a scope, such as one request, with the beans that live in it.
///
/// It reaches its own beans, those of the scopes around it, and singletons and prototypes. It keeps
/// its parent alive, can move between threads, and closes when its last clone is dropped.
///
/// ```standalone_crate
/// use std::sync::Arc;
/// use ioc_core::prelude::*;
///
/// struct TenantId(u32);
///
/// #[component]
/// #[scope("tenant")]
/// struct Quota { tenant: Arc<TenantId> }
///
/// let context = ApplicationContext::builder().scan().scope("tenant").scope_value::<TenantId>("tenant").build()?;
/// let tenant = context.enter_scope("tenant")?;
/// tenant.provide(Arc::new(TenantId(7)))?;
/// let request = tenant.enter_scope("request")?;
/// assert_eq!(request.get::<Quota>()?.tenant.0, 7);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub struct ScopedContext {
    scope: Arc<Scope>,
    // These stay open for as long as this does.
    parent: Option<Arc<ScopedContext>>,
    context: ApplicationContext,
}

impl ApplicationContext {
    /// Opens an instance of a scope: `request`, or one that the builder declared.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` for an unknown name, or `Closed`.
    pub fn enter_scope(&self, scope: &str) -> Result<ScopedContext> {
        ScopedContext::enter(self, None, scope)
    }
}

impl ScopedContext {
    fn enter(context: &ApplicationContext, parent: Option<&Self>, name: &str) -> Result<Self> {
        let chain = parent.map_or_else(|| context.chain(), Self::chain);
        chain.check_open()?;
        let scopes = &chain.plan().scopes;
        let id = scopes.require(name)?;
        if let Some(inner) =
            chain.scopes().find(|active| active.id != id && scopes.encloses(id, active.id))
        {
            let summary = format!(
                "the scope `{name}` encloses `{}`, so it cannot be entered from inside it",
                scopes.name(inner.id)
            );
            return Err(Problem::new(ErrorKind::ScopeMismatch, summary).into());
        }
        let scope = Arc::new(Scope::new(id, chain.scope.cloned()));
        Ok(Self { scope, parent: parent.cloned().map(Arc::new), context: context.clone() })
    }

    pub(super) fn chain(&self) -> ScopeChain<'_> {
        ScopeChain { container: &self.context.0, scope: Some(&self.scope) }
    }

    look_ups!();

    /// The name of the scope.
    pub fn name(&self) -> &str {
        self.chain().plan().scopes.name(self.scope.id)
    }

    /// The context in which the scope was entered.
    pub fn context(&self) -> &ApplicationContext {
        &self.context
    }

    /// Opens a scope inside this one.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` for an unknown name, `ScopeMismatch` for a scope that encloses an active
    /// one, or `Closed`.
    pub fn enter_scope(&self, scope: &str) -> Result<Self> {
        Self::enter(self.context(), Some(self), scope)
    }

    /// Supplies the value of a type that [`scope_value`](crate::ContextBuilder::scope_value) declared.
    ///
    /// # Errors
    ///
    /// `NoSuchBean` if the type was not declared, `ScopeMismatch` if it was declared for another
    /// scope, `DuplicateBean` if it was provided already, or `Closed`.
    pub fn provide<T: ?Sized + Send + Sync + 'static>(&self, value: Arc<T>) -> Result<()> {
        self.provide_instance(key::<T>(), Instance::new(value))
    }

    /// Like [`provide`](Self::provide), for a web framework's adapter, which cannot know whether the
    /// application wants the value. `make` is called only if `T` is declared for this very scope.
    /// The beans that are built from now on get the new value, whatever was provided before.
    ///
    /// # Errors
    ///
    /// `Closed`.
    pub fn offer<T: ?Sized + Send + Sync + 'static>(
        &self,
        make: impl FnOnce() -> Arc<T>,
    ) -> Result<()> {
        let Some(slot) = self.declaration_of(key::<T>()) else { return Ok(()) };
        self.chain().check_open()?;
        look_up::provide(self.chain(), slot, Instance::new(make()), true).map(drop)
    }

    /// The bean of type `T`, if it has been built. It builds nothing.
    pub fn existing<T: ?Sized + Send + Sync + 'static>(&self) -> Option<Arc<T>> {
        look_up::existing(self.chain(), key::<T>()).map(Instance::cloned)
    }

    fn provide_instance(&self, ty: &TypeKey, value: Instance) -> Result<()> {
        self.chain().check_open()?;
        let slot = self.declaration_of(ty).ok_or_else(|| self.undeclared(ty))?;
        if look_up::provide(self.chain(), slot, value, false)? {
            return Ok(());
        }
        let summary = format!("a `{ty}` was already provided to this `{}` scope", self.name());
        Err(Problem::new(ErrorKind::DuplicateBean, summary).into())
    }

    fn declaration_of(&self, ty: &TypeKey) -> Option<Slot> {
        let is_own =
            |slot: &Slot| slot.view == 0 && slot.lifetime == Lifetime::Scoped(self.scope.id);
        self.chain().plan().declared_values(ty).find(is_own)
    }

    #[cold]
    fn undeclared(&self, ty: &TypeKey) -> Problem {
        let (plan, scope) = (self.chain().plan(), self.name());
        match plan.declared_values(ty).next() {
            Some(other) => {
                let other = plan.scopes.name_of(other.lifetime);
                Problem::new(
                    ErrorKind::ScopeMismatch,
                    format_args!("`{ty}` is a value of the scope `{other}`, not of `{scope}`"),
                )
            }
            None => Problem::new(
                ErrorKind::NoSuchBean,
                format_args!("`{ty}` is not declared as a value of the scope `{scope}`"),
            )
            .help(format_args!("call `scope_value::<{ty}>({scope:?})` on the builder")),
        }
    }

    /// Like [`ApplicationContext::publish`], and the listeners of the active scopes hear it too.
    ///
    /// # Errors
    ///
    /// `ListenerFailed`, `AsyncRequired` or `Closed`.
    pub fn publish<E: Send + Sync + 'static>(&self, event: E) -> Result<()> {
        now(pin!(publish(self.chain(), Event::new(&event), Mode::Sync)))
    }

    /// Like [`publish`](Self::publish), for listeners that may be async.
    ///
    /// # Errors
    ///
    /// `ListenerFailed` or `Closed`.
    pub async fn publish_async<E: Send + Sync + 'static>(&self, event: E) -> Result<()> {
        publish(self.chain(), Event::new(&event), Mode::Async).await
    }

    /// Like [`publish_async`](Self::publish_async), to the beans that exist. It builds none.
    ///
    /// # Errors
    ///
    /// `ListenerFailed`.
    pub async fn publish_to_existing<E: Send + Sync + 'static>(&self, event: E) -> Result<()> {
        publish_to_existing(self.chain(), Event::new(&event)).await
    }

    /// Destroys the scope's own beans, dependents first. Close the scopes inside it before it.
    ///
    /// # Errors
    ///
    /// As for [`ApplicationContext::close`].
    pub fn close(&self) -> Result<()> {
        close::close(self.chain())
    }

    /// Like [`close`](Self::close), for destroy hooks that may be async.
    ///
    /// # Errors
    ///
    /// `DestructionFailed`.
    pub async fn close_async(&self) -> Result<()> {
        close::close_async(self.chain(), None).await
    }

    /// Closes as dropping the last clone would, though there may be others. It is for a `Drop` of
    /// one's own: async hooks are skipped, and they and all failures are logged.
    pub fn abandon(&self) {
        close::abandon(self.chain());
    }
}

impl Clone for ScopedContext {
    fn clone(&self) -> Self {
        self.scope.home.add_handle();
        Self {
            scope: Arc::clone(&self.scope),
            parent: self.parent.clone(),
            context: self.context.clone(),
        }
    }
}

impl Drop for ScopedContext {
    fn drop(&mut self) {
        if self.scope.home.remove_handle() {
            close::abandon(self.chain());
        }
    }
}

impl fmt::Debug for ScopedContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ScopedContext")
            .field("scope", &self.name())
            .field("parent", &self.parent)
            .finish_non_exhaustive()
    }
}
