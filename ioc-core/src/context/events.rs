//! Typed events.

use std::any::{Any, TypeId, type_name};
use std::fmt;
use std::pin::pin;

use super::Mode;
use super::chain::ScopeChain;
use super::handles::Handle;
use super::initialize::with_causes;
use crate::error::{BoxError, ErrorKind, Problem, Result, warn};
use crate::plan::{Index, Slot};
use crate::registry::{Dependency, Listener, Need, Receiver, Sealed, Supply, listeners_of};
use crate::support::future::{catch_panic, now};
use crate::support::{Arrange, short_type_name};

/// Published when the context has built its eager beans. A listener that fails stops the start.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ContextRefreshed;

/// Published to the beans that exist, before the first of them is destroyed.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ContextClosed;

/// Publishes events from inside a bean. It does not keep the context alive.
///
/// ```standalone_crate
/// use std::sync::Mutex;
/// use ioc_core::prelude::*;
///
/// struct Placed(&'static str);
///
/// #[service]
/// struct Till(EventPublisher);
///
/// #[service]
/// struct Kitchen(#[init] Mutex<Vec<&'static str>>);
///
/// #[service]
/// impl Kitchen {
///     #[event_listener]
///     fn cook(&self, order: &Placed) {
///         self.0.lock().unwrap().push(order.0);
///     }
/// }
///
/// let context = ApplicationContext::scan()?;
/// context.get::<Till>()?.0.publish(Placed("soup"))?;
/// assert_eq!(*context.get::<Kitchen>()?.0.lock().unwrap(), ["soup"]);
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[derive(Clone)]
pub struct EventPublisher(Handle);

impl EventPublisher {
    /// See [`ApplicationContext::publish`](crate::ApplicationContext::publish).
    ///
    /// # Errors
    ///
    /// `ListenerFailed`, `AsyncRequired` or `Closed`.
    pub fn publish<E: Send + Sync + 'static>(&self, event: E) -> Result<()> {
        self.0.upgrade_leniently()?.chain().publish_now(&event)
    }

    /// See [`ApplicationContext::publish_async`](crate::ApplicationContext::publish_async).
    ///
    /// # Errors
    ///
    /// `ListenerFailed` or `Closed`.
    pub async fn publish_async<E: Send + Sync + 'static>(&self, event: E) -> Result<()> {
        self.0.upgrade_leniently()?.chain().publish(&event, Mode::Async).await
    }
}

impl Sealed for EventPublisher {}

#[diagnostic::do_not_recommend]
impl Dependency for EventPublisher {
    const NEED: Need = Need::Handle;

    fn take(supply: &mut dyn Supply) -> Self {
        Self(Handle::take(supply))
    }
}

impl fmt::Debug for EventPublisher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EventPublisher").finish_non_exhaustive()
    }
}

#[derive(Clone, Copy)]
struct Event<'e> {
    value: &'e (dyn Any + Send + Sync),
    name: &'static str,
}

impl<'e> Event<'e> {
    fn new<E: Send + Sync + 'static>(value: &'e E) -> Self {
        Self { value, name: type_name::<E>() }
    }
}

impl ScopeChain<'_> {
    /// The listeners within reach, by `#[order]`, each with the slot of its bean.
    pub(super) fn listeners(self, key: TypeId) -> Vec<(Slot, &'static Listener)> {
        let plan = self.plan();
        let active = self.scopes().fold(0, |bits, scope| bits | scope.id.bit());
        let within_reach = |slot: &Slot| {
            let bean = plan.bean(slot.bean);
            let listener = bean
                .listeners()
                .nth(slot.view.into())
                .filter(|_| bean.needed_scopes & !active == 0)?;
            Some((bean.slot(slot.bean, 0), listener))
        };
        let mut listeners: Vec<_> = plan.candidates(key).iter().filter_map(within_reach).collect();
        listeners.arrange_by_key(|(slot, listener)| {
            listener.order.unwrap_or_else(|| plan.bean(slot.bean).rank())
        });
        listeners
    }

    pub(super) fn publish_now<E: Send + Sync + 'static>(self, event: &E) -> Result<()> {
        now(pin!(self.publish(event, Mode::Sync)))
    }

    pub(super) fn publish<E: Send + Sync + 'static>(
        self,
        event: &E,
        mode: Mode,
    ) -> impl Future<Output = Result<()>> {
        self.deliver(listeners_of::<E>().id, Event::new(event), mode)
    }

    /// Stops at the first listener that fails.
    async fn deliver(self, key: TypeId, event: Event<'_>, mode: Mode) -> Result<()> {
        self.check_open()?;
        let listeners = self.listeners(key);
        if let Some((slot, listener)) =
            listeners.iter().find(|(_, listener)| listener.is_async && mode == Mode::Sync)
        {
            let bean = &self.plan().bean(slot.bean).name;
            let summary = format!("the listener `{}` of `{bean}` is async", listener.name);
            let problem = Problem::new(ErrorKind::AsyncRequired, summary)
                .about(Some(bean), None)
                .at(listener.location);
            return Err(problem.help("use `publish_async`; no listener has been called").into());
        }
        for (slot, listener) in listeners {
            self.tell(slot, listener, event, mode).await?;
        }
        Ok(())
    }

    /// Tells the beans that exist, and carries on whatever they do.
    pub(super) async fn announce<E: Send + Sync + 'static>(
        self,
        event: &E,
        mode: Mode,
        problems: &mut Vec<Problem>,
    ) {
        let listeners = self.listeners(listeners_of::<E>().id).into_iter();
        for (slot, listener) in listeners.filter(|(slot, _)| self.ready(*slot).is_some()) {
            if listener.is_async && mode == Mode::Sync {
                let (name, bean) = (listener.name, &self.plan().bean(slot.bean).name);
                warn(format_args!(
                    "the async listener `{name}` of `{bean}` was skipped, because a drop cannot await; use `close_async`"
                ));
                continue;
            }
            let told =
                Box::pin(catch_panic(self.tell(slot, listener, Event::new(event), mode))).await;
            let panicked = |message| {
                Err(self.listener_failed(
                    slot,
                    listener,
                    Event::new(event),
                    format!("it panicked: {message}").into(),
                ))
            };
            problems.extend(told.unwrap_or_else(panicked).err());
        }
    }

    async fn tell(
        self,
        slot: Slot,
        listener: &Listener,
        event: Event<'_>,
        mode: Mode,
    ) -> Result<(), Problem> {
        let bean = self.obtain(slot, mode).await?;
        let heard =
            async { (listener.call)(Receiver::Published(&bean), event.value)?.finish().await };
        heard.await.map_err(|error| self.listener_failed(slot, listener, event, error))
    }

    fn listener_failed(
        self,
        slot: Slot,
        listener: &Listener,
        event: Event<'_>,
        error: BoxError,
    ) -> Problem {
        let (bean, event) = (&self.plan().bean(slot.bean).name, short_type_name(event.name));
        Problem::new(
            ErrorKind::ListenerFailed,
            format_args!("`{bean}` failed to handle `{event}`: {}", with_causes(&*error)),
        )
        .about(Some(bean), Some(listener.location))
        .fact(format_args!("in its listener `{}`, at {}", listener.name, listener.location))
        .caused_by(error)
    }
}
