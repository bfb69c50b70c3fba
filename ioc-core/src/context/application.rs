use std::any::TypeId;
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::cell::Cell;
use super::chain::ScopeChain;
use super::gate::Waits;
use super::look_up::{key, look_ups, typed};
use super::store::{Phase, Store};
use super::timing::Timings;
use super::{BeanPostProcessor, Container, ContextBuilder, Mode, ScopedContext};
use crate::definition::{
    BeanDefinition, BeanDefinitionRegistryPostProcessor, BeanFactoryPostProcessor,
};
use crate::env::Environment;
use crate::error::Result;
use crate::graph::BeanGraph;
use crate::metadata::Annotation;
use crate::plan::{Index, Plan, PlannedBean};
use crate::support::TypeKey;

/// A running application: its beans, wired and built.
///
/// Clones share one context, and different contexts share nothing. Dropping the last handle closes
/// it, so **keep it in a variable**: `ApplicationContext::scan()?.get::<App>()?` destroys every
/// bean before `App` is used.
///
/// ```standalone_crate
/// use std::sync::Arc;
/// use ioc_core::prelude::*;
///
/// #[repository]
/// struct Stock;
///
/// #[service]
/// struct Shop { stock: Arc<Stock> }
///
/// let context = ApplicationContext::scan()?;
/// let shop = context.get::<Shop>()?;
/// assert!(Arc::ptr_eq(&shop.stock, &context.get::<Stock>()?));
/// context.close()?;
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub struct ApplicationContext(Arc<Container>);

impl ApplicationContext {
    /// Finds every annotated item in the program, checks the wiring, and builds the singletons.
    ///
    /// # Errors
    ///
    /// As for [`ContextBuilder::build`].
    pub fn scan() -> Result<Self> {
        Self::builder().scan().build()
    }

    /// Like [`scan`](Self::scan), for an application with async beans.
    ///
    /// # Errors
    ///
    /// As for [`ContextBuilder::build_async`].
    pub async fn scan_async() -> Result<Self> {
        Self::builder().scan().build_async().await
    }

    /// A builder that starts empty: it scans nothing until it is told to.
    pub fn builder() -> ContextBuilder {
        ContextBuilder::default()
    }

    /// A context that has built nothing yet.
    pub(super) fn new(
        plan: Plan,
        environment: Arc<Environment>,
        early: Vec<Self>,
        timings: Option<Timings>,
    ) -> Self {
        let store =
            Store::new((0..plan.initial_len()).map(|_| Cell::default()).collect(), Phase::Starting);
        let (waits, post_processors) = (Waits::default(), OnceLock::new());
        Self(Arc::new(Container {
            plan,
            environment,
            store,
            waits,
            post_processors,
            timings,
            early,
        }))
    }

    #[inline]
    pub(super) fn another_handle(container: Arc<Container>) -> Self {
        container.store.add_handle();
        Self(container)
    }

    #[inline]
    pub(super) fn chain(&self) -> ScopeChain<'_> {
        ScopeChain { container: &self.0, scope: None }
    }

    #[cfg(feature = "axum")]
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    look_ups!();

    /// Whether a bean, or an abstract definition, has that name or alias.
    pub fn contains_bean(&self, name: &str) -> bool {
        self.0.plan.find(name).is_some()
    }

    /// The names of the definitions, in order: by module, then source position, then builder call.
    pub fn bean_names(&self) -> impl Iterator<Item = &str> {
        self.0.plan.names()
    }

    /// The names of the beans whose `#[bean]` function or whose own type carries an `A`.
    pub fn bean_names_with<A: Annotation>(&self) -> impl Iterator<Item = &str> {
        let beans = self.0.plan.beans().map(|(_, bean)| bean).filter(|bean| bean.is_listed());
        let carries = |bean: &&PlannedBean| {
            bean.definition
                .factory_method_metadata()
                .is_some_and(|method| method.get::<A>().is_some())
                || bean.type_metadata().is_some_and(|metadata| metadata.get::<A>().is_some())
        };
        beans.filter(carries).map(|bean| &*bean.name)
    }

    /// The definition of the bean with that name or alias, merged with its parents. It builds nothing.
    ///
    /// # Errors
    ///
    /// `NoSuchBean`.
    pub fn bean_definition(&self, name: &str) -> Result<&BeanDefinition> {
        Ok(&self.0.plan.bean(self.0.plan.require(name)?).definition)
    }

    /// The properties and profiles.
    pub fn environment(&self) -> &Environment {
        &self.0.environment
    }

    /// Adds a definition. It is planned at once, and its bean is built on its first request.
    ///
    /// No existing bean is rewired. Later look-ups see it, even where that makes a type ambiguous.
    ///
    /// # Errors
    ///
    /// `DuplicateBean` for a name in use, any fault that planning finds, or `Closed`. The context
    /// is then as it was.
    pub fn register_bean_definition(&self, name: &str, definition: BeanDefinition) -> Result<()> {
        const ONLY_AT_START: [TypeKey; 3] = [
            TypeKey::of::<dyn BeanPostProcessor>(),
            TypeKey::of::<dyn BeanFactoryPostProcessor>(),
            TypeKey::of::<dyn BeanDefinitionRegistryPostProcessor>(),
        ];
        self.chain().check_open()?;
        self.0.plan.extend(name, definition, &self.0.environment, &ONLY_AT_START)
    }

    /// Opens an instance of a scope: `request`, or one that the builder declared.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` for an unknown name, or `Closed`.
    pub fn enter_scope(&self, scope: &str) -> Result<ScopedContext> {
        ScopedContext::enter(self, None, scope)
    }

    /// Calls the `#[event_listener]`s of `E` by `#[order]`, and builds their beans if need be.
    ///
    /// # Errors
    ///
    /// `ListenerFailed` for the first that fails, and the rest are not called. `AsyncRequired`,
    /// before any is called, if one is async. `Closed`.
    pub fn publish<E: Send + Sync + 'static>(&self, event: E) -> Result<()> {
        self.chain().publish_now(&event)
    }

    /// Like [`publish`](Self::publish), for listeners that may be async. They run one after another.
    ///
    /// # Errors
    ///
    /// `ListenerFailed` or `Closed`.
    pub async fn publish_async<E: Send + Sync + 'static>(&self, event: E) -> Result<()> {
        self.chain().publish(&event, Mode::Async).await
    }

    /// A snapshot of the wiring, to explain, print or export. It keeps no bean alive.
    pub fn graph(&self) -> BeanGraph {
        BeanGraph::new(
            &self.0.plan,
            &self.0.timings.as_ref().map(Timings::so_far).unwrap_or_default(),
        )
    }

    /// Destroys the singletons, dependents first. Afterwards look-ups give `Closed`.
    ///
    /// It waits for beans that other threads are building. A second call does nothing. Close open
    /// scopes first: the context does not track them.
    ///
    /// # Errors
    ///
    /// `DestructionFailed` for each hook that failed or panicked; the others ran all the same.
    /// `AsyncRequired`, with nothing closed, if a hook is async.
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
}

impl Clone for ApplicationContext {
    #[inline]
    fn clone(&self) -> Self {
        Self::another_handle(Arc::clone(&self.0))
    }
}

impl Drop for ApplicationContext {
    #[inline]
    fn drop(&mut self) {
        if self.0.store.remove_handle() {
            self.chain().close_on_drop();
        }
    }
}

impl fmt::Debug for ApplicationContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ApplicationContext")
            .field("beans", &self.bean_names().collect::<Vec<_>>())
            .field("is_open", &self.chain().is_open())
            .finish_non_exhaustive()
    }
}
