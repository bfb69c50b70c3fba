use std::fmt;
use std::pin::pin;

use crate::error::Result;
use crate::registry::{Dependency, Need, Sealed, Supply};
use crate::runtime::publish::{Event, publish};
use crate::runtime::{Handle, Mode};
use crate::support::future::now;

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
        let place = self.0.upgrade()?;
        now(pin!(publish(place.chain(), Event::new(&event), Mode::Sync)))
    }

    /// See [`ApplicationContext::publish_async`](crate::ApplicationContext::publish_async).
    ///
    /// # Errors
    ///
    /// `ListenerFailed` or `Closed`.
    pub async fn publish_async<E: Send + Sync + 'static>(&self, event: E) -> Result<()> {
        publish(self.0.upgrade()?.chain(), Event::new(&event), Mode::Async).await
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
