use std::time::Duration;

use tokio_util::sync::CancellationToken;

use crate::context::ApplicationContext;
use crate::context::host::{self, Attachment};
use crate::env::Environment;
use crate::error::Result;
use crate::registry::{Dependency, Need, Sealed, Supply};

/// Tells that the application is stopping, and can make it stop.
///
/// As a field, it is requested when the stop begins, or the context closes. As the parameter of a
/// task or a schedule, it is requested at that one's turn: after the server has drained, and after
/// the tasks of the beans that need its bean. The default is tied to no context, for a unit test.
///
/// ```standalone_crate
/// use ioc_core::prelude::*;
///
/// #[component]
/// struct Import(Shutdown);
///
/// let context = ApplicationContext::scan()?;
/// let import = context.get::<Import>()?;
/// import.0.request();
/// assert!(import.0.is_requested());
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Shutdown {
    application: CancellationToken,
    /// `None` if it is the application's.
    turn: Option<CancellationToken>,
}

impl Shutdown {
    /// Returns when it is time to stop.
    pub async fn requested(&self) {
        self.token().cancelled().await;
    }

    /// Whether it is time to stop.
    pub fn is_requested(&self) -> bool {
        self.token().is_cancelled()
    }

    /// Stops the application, in good order. It returns at once.
    pub fn request(&self) {
        self.application.cancel();
    }

    fn token(&self) -> &CancellationToken {
        self.turn.as_ref().unwrap_or(&self.application)
    }

    pub(crate) fn of(context: &ApplicationContext) -> Self {
        Self::clone(&host::attachment(context))
    }

    /// One that waits for `turn`.
    pub(super) fn at(&self, turn: CancellationToken) -> Self {
        Self { application: self.application.clone(), turn: Some(turn) }
    }
}

impl Attachment for Shutdown {
    fn closing(&self) {
        self.request();
    }
}

impl Sealed for Shutdown {}

#[diagnostic::do_not_recommend]
impl Dependency for Shutdown {
    const NEED: Need = Need::Handle;

    fn take(supply: &mut dyn Supply) -> Self {
        Self::clone(&host::take_attachment(supply))
    }
}

/// How long each drain, task and hook may hold up a stop.
pub(crate) fn time_limit(environment: &Environment) -> Result<Duration> {
    Ok(environment.get("ioc.shutdown.timeout")?.unwrap_or(Duration::from_secs(10)))
}
