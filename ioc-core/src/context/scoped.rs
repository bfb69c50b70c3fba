use std::any::TypeId;
use std::fmt;
use std::pin::pin;
use std::sync::Arc;

use super::cell::Built;
use super::chain::ScopeChain;
use super::look_up::{key, look_ups, typed};
use super::store::{Phase, Store};
use super::{ApplicationContext, Mode};
use crate::error::{ErrorKind, Problem, Result};
use crate::plan::{Index, Lifetime, ScopeId, Slot};
use crate::registry::Instance;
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
pub struct ScopedContext(Arc<Scope>);

pub(super) struct Scope {
    pub(super) id: ScopeId,
    pub(super) store: Store,
    parent: Option<ScopedContext>,
    context: ApplicationContext,
}

impl Scope {
    #[inline]
    pub(super) fn parent(&self) -> Option<&Arc<Self>> {
        self.parent.as_ref().map(|parent| &parent.0)
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        self.store.free(self.context.chain().plan());
    }
}

impl ScopedContext {
    pub(super) fn enter(
        context: &ApplicationContext,
        parent: Option<&Self>,
        name: &str,
    ) -> Result<Self> {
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
        Ok(Self(Arc::new(Scope {
            id,
            store: Store::new(Box::default(), Phase::Open),
            parent: parent.cloned(),
            context: context.clone(),
        })))
    }

    #[inline]
    fn chain(&self) -> ScopeChain<'_> {
        ScopeChain { scope: Some(&self.0), ..self.0.context.chain() }
    }

    look_ups!();

    /// The name of the scope.
    pub fn name(&self) -> &str {
        self.chain().plan().scopes.name(self.0.id)
    }

    /// The context in which the scope was entered.
    pub fn context(&self) -> &ApplicationContext {
        &self.0.context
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

    fn provide_instance(&self, ty: &TypeKey, value: Instance) -> Result<()> {
        let (chain, store) = (self.chain(), &self.0.store);
        chain.check_open()?;
        let Some(slot) = self.declaration_of(ty) else { return Err(self.undeclared(ty).into()) };
        let cell = store.cell_or_new(slot.bean);
        // A look-up holds this gate only for as long as it takes to refuse.
        let _pass = loop {
            match cell.gate.try_enter(&chain.container.waits, Mode::Sync) {
                Some(pass) => break pass,
                None => now(pin!(cell.gate.wait(chain.container, slot.bean, Mode::Sync)))?,
            }
        };
        if cell.built().is_some() {
            let summary = format!("a `{ty}` was already provided to this `{}` scope", self.name());
            return Err(Problem::new(ErrorKind::DuplicateBean, summary).into());
        }
        let others = chain
            .plan()
            .bean(slot.bean)
            .views()
            .iter()
            .map(|view| (view.from_bean)(&value))
            .collect();
        store
            .publish(slot.bean, cell, Built { own: value, others }, false)
            .map(drop)
            .map_err(|_| chain.closed().into())
    }

    /// The scope value of that type that belongs to this very scope.
    pub(crate) fn declaration_of(&self, ty: &TypeKey) -> Option<Slot> {
        let plan = self.chain().plan();
        let is_own = |slot: &Slot| slot.view == 0 && slot.lifetime == Lifetime::Scoped(self.0.id);
        plan.declared_values(ty).find(is_own)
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
        self.chain().publish_now(&event)
    }

    /// Like [`publish`](Self::publish), for listeners that may be async.
    ///
    /// # Errors
    ///
    /// `ListenerFailed` or `Closed`.
    pub async fn publish_async<E: Send + Sync + 'static>(&self, event: E) -> Result<()> {
        self.chain().publish(&event, Mode::Async).await
    }

    /// Destroys the scope's own beans, dependents first. Close the scopes inside it before it.
    ///
    /// # Errors
    ///
    /// As for [`ApplicationContext::close`].
    pub fn close(&self) -> Result<()> {
        self.chain().close_now()
    }

    /// Like [`close`](Self::close), for destroy hooks that may be async.
    ///
    /// # Errors
    ///
    /// `DestructionFailed`.
    pub async fn close_async(&self) -> Result<()> {
        self.chain().close(Mode::Async).await
    }

    /// Closes as a drop would, though there may be other handles.
    #[cfg(feature = "axum")]
    pub(crate) fn abandon(&self) {
        self.chain().close_on_drop();
    }
}

impl Clone for ScopedContext {
    #[inline]
    fn clone(&self) -> Self {
        self.0.store.add_handle();
        Self(Arc::clone(&self.0))
    }
}

impl Drop for ScopedContext {
    #[inline]
    fn drop(&mut self) {
        if self.0.store.remove_handle() {
            self.chain().close_on_drop();
        }
    }
}

impl fmt::Debug for ScopedContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ScopedContext")
            .field("scope", &self.name())
            .field("parent", &self.0.parent)
            .finish_non_exhaustive()
    }
}
