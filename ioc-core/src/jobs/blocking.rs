//! The synchronous calls of a context's jobs. Nothing can cancel one.

use std::sync::Arc;

use tokio::sync::Mutex;
use tokio::task::JoinError;
use tokio_util::task::TaskTracker;

use crate::context::host::{Attachment, Entry};
use crate::support::{Map, Text};

/// A bean, and the address of one of its entry points.
type Caller = (Text, usize);

#[derive(Default)]
pub(crate) struct BlockingCalls {
    under_way: TaskTracker,
    turns: Mutex<Map<Caller, Arc<Mutex<()>>>>,
}

impl Attachment for BlockingCalls {}

impl BlockingCalls {
    pub(crate) fn are_under_way(&self) -> bool {
        !self.under_way.is_empty()
    }

    /// One call of an entry at a time, or a health check that hangs would take a thread for each probe.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        entry: &Entry,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, JoinError> {
        let caller = (entry.bean.clone(), std::ptr::from_ref(entry.point).addr());
        let turn = Arc::clone(self.turns.lock().await.entry(caller).or_default());
        let turn = turn.lock_owned().await;
        let call = move || {
            let _turn = turn;
            work()
        };
        self.under_way.spawn_blocking(call).await
    }
}
