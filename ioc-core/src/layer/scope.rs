//! The scope of one request, which closes when the last that needs it lets go.

use std::sync::{Arc, Weak};

use http::request::Parts;
use ioc_core::{Result, ScopedContext, log_warning};

/// It closes however the request ends, even if a clone of the `ScopedContext` has escaped.
#[derive(Debug)]
pub(super) struct OpenScope {
    pub(super) scope: ScopedContext,
    /// Holds up the server's drain, so that the context outlasts the scope.
    #[cfg(feature = "web")]
    pub(super) token: Option<tokio_util::task::task_tracker::TaskTrackerToken>,
    pub(super) is_closed: bool,
}

/// Among the extensions of a request whose scope a layer has opened.
#[derive(Clone)]
pub(super) struct Opened(pub(super) Weak<OpenScope>);

impl OpenScope {
    pub(super) fn of(parts: &Parts) -> Option<Arc<Self>> {
        parts.extensions.get::<Opened>()?.0.upgrade()
    }

    /// Gives the request as it is now to the beans that are built from now on.
    pub(super) fn provide(&self, parts: &Parts) -> Result<()> {
        self.scope.offer(|| {
            let mut copy = parts.clone();
            // Or the scope would hold itself.
            copy.extensions.remove::<ScopedContext>();
            Arc::new(copy)
        })
    }

    /// Closes it, unless a `RequestScope` is still alive.
    pub(super) async fn release(self: Arc<Self>) {
        if let Some(mut last) = Arc::into_inner(self) {
            last.scope.close_async().await.unwrap_or_else(log_warning);
            last.is_closed = true;
        }
    }

    /// Leaves the async hooks to a task. False if there is no runtime.
    #[cfg(feature = "web")]
    fn close_in_the_background(&mut self) -> bool {
        let Ok(runtime) = tokio::runtime::Handle::try_current() else { return false };
        match self.scope.close() {
            Err(error) if error.kind() == ioc_core::ErrorKind::AsyncRequired => {
                let (scope, token) = (self.scope.clone(), self.token.take());
                runtime.spawn(async move {
                    scope.close_async().await.unwrap_or_else(log_warning);
                    drop((scope, token));
                });
            }
            outcome => outcome.unwrap_or_else(log_warning),
        }
        true
    }
}

impl Drop for OpenScope {
    fn drop(&mut self) {
        #[cfg(feature = "web")]
        if !self.is_closed && self.close_in_the_background() {
            return;
        }
        if !self.is_closed {
            self.scope.abandon();
        }
    }
}
