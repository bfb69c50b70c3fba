use std::fmt;
use std::pin::pin;
use std::sync::Arc;

use super::look_ups::look_ups;
use crate::definition::BeanDefinition;
use crate::env::Environment;
use crate::error::Result;
use crate::graph::BeanGraph;
use crate::metadata::{Annotation, AnnotationAttributes};
use crate::plan::{Find, Index, PlannedBean};
use crate::prepare::PROCESSORS;
use crate::runtime::create::{obtain, obtain_in};
use crate::runtime::look_up::{self, key, typed};
use crate::runtime::publish::{Event, publish};
use crate::runtime::{Container, Mode, ScopeChain, close};
use crate::support::ToVec;
use crate::support::future::now;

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
pub struct ApplicationContext(pub(super) Arc<Container>);

impl ApplicationContext {
    pub(super) fn another_handle(container: Arc<Container>) -> Self {
        container.home.add_handle();
        Self(container)
    }

    pub(super) fn chain(&self) -> ScopeChain<'_> {
        ScopeChain::of(&self.0)
    }

    look_ups!();

    /// Whether a bean, or an abstract definition, has that name or alias.
    pub fn contains_bean(&self, name: &str) -> bool {
        self.0.plan.find(name).is_some()
    }

    /// The names of the definitions, in order: by module, then source position, then builder call.
    pub fn bean_names(&self) -> impl Iterator<Item = &str> {
        self.0.plan.names().into_iter()
    }

    /// The names of the beans whose `#[bean]` function or whose own type carries an `A`.
    pub fn bean_names_with<A: Annotation>(&self) -> impl Iterator<Item = &str> {
        self.names_carrying(|annotation| annotation.downcast_ref::<A>().is_some())
    }

    /// The same, for the name of an annotation, such as `configuration`. Meta-annotations count.
    pub fn bean_names_annotated<'a>(
        &'a self,
        annotation: &str,
    ) -> impl Iterator<Item = &'a str> + use<'a> {
        let wanted = annotation.to_owned();
        self.names_carrying(move |annotation| annotation.name() == wanted)
    }

    fn names_carrying(
        &self,
        is_it: impl Fn(&AnnotationAttributes) -> bool,
    ) -> impl Iterator<Item = &str> {
        let carries = move |bean: &&PlannedBean| {
            let of_function =
                bean.definition.factory_method_metadata().map(|method| method.all_annotations());
            let of_type = bean.type_metadata().map(|metadata| metadata.all_annotations());
            bean.is_listed() && of_function.into_iter().chain(of_type).flatten().any(&is_it)
        };
        self.0.plan.beans().map(|(_, bean)| bean).filter(carries).map(|bean| &*bean.name)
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
        self.chain().check_open()?;
        self.0.extend(name, definition, &PROCESSORS)
    }

    /// Calls the `#[event_listener]`s of `E` by `#[order]`, and builds their beans if need be.
    ///
    /// # Errors
    ///
    /// `ListenerFailed` for the first that fails, and the rest are not called. `AsyncRequired`,
    /// before any is called, if one is async. `Closed`.
    pub fn publish<E: Send + Sync + 'static>(&self, event: E) -> Result<()> {
        now(pin!(publish(self.chain(), Event::new(&event), Mode::Sync)))
    }

    /// Like [`publish`](Self::publish), for listeners that may be async. They run one after another.
    ///
    /// # Errors
    ///
    /// `ListenerFailed` or `Closed`.
    pub async fn publish_async<E: Send + Sync + 'static>(&self, event: E) -> Result<()> {
        publish(self.chain(), Event::new(&event), Mode::Async).await
    }

    /// A snapshot of the wiring, to explain, print or export. It keeps no bean alive.
    pub fn graph(&self) -> BeanGraph {
        self.0.graph()
    }

    /// Destroys the singletons, dependents first. Afterwards look-ups give `Closed`.
    ///
    /// It first waits for the beans that are being built. A constructor cannot wait for itself, so
    /// if one calls this, the beans are destroyed when the last build has ended. A second call
    /// returns at once: see [`wait_until_closed`](Self::wait_until_closed). Close open scopes first,
    /// since the context does not track them.
    ///
    /// # Errors
    ///
    /// `DestructionFailed` for each hook that failed or panicked; the others ran all the same. The
    /// same for each one that an earlier, cancelled close had to skip. `AsyncRequired` if a hook or
    /// a build would have to be awaited; [`close_async`](Self::close_async) then does what is left.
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

    /// Returns when the context has been closed, by whichever thread, and its last hook has run.
    ///
    /// It closes nothing itself. In a hook or a constructor, for which closing waits, it returns at once.
    pub fn wait_until_closed(&self) {
        now(pin!(close::wait_until_closed(self.chain(), Mode::Sync)));
    }

    /// Like [`wait_until_closed`](Self::wait_until_closed), without blocking the thread.
    pub async fn wait_until_closed_async(&self) {
        close::wait_until_closed(self.chain(), Mode::Async).await;
    }
}

impl Clone for ApplicationContext {
    fn clone(&self) -> Self {
        Self::another_handle(Arc::clone(&self.0))
    }
}

impl Drop for ApplicationContext {
    fn drop(&mut self) {
        if self.0.home.remove_handle() {
            close::abandon(self.chain());
        }
    }
}

impl fmt::Debug for ApplicationContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ApplicationContext")
            .field("beans", &self.bean_names().to_vec())
            .field("is_open", &self.chain().is_open())
            .finish_non_exhaustive()
    }
}
