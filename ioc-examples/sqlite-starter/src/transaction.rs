use std::fmt;
use std::sync::Arc;

use ioc_core::axum::ResponseReady;
use ioc_core::prelude::*;
use sqlx::{Sqlite, SqliteConnection};
use tokio::sync::{MappedMutexGuard, Mutex, MutexGuard};

use crate::Database;

/// One request's unit of work. It begins at its first use.
///
/// It commits before the response is sent, unless that is an error. If the commit fails, the client
/// gets a 500. If there is no response, it is dropped, which rolls it back.
#[component]
#[scope(request)]
pub struct Transaction {
    database: Arc<Database>,
    #[init]
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    open: Option<sqlx::Transaction<'static, Sqlite>>,
    after_commit: Vec<Box<dyn FnOnce() + Send>>,
    has_ended: bool,
}

#[component]
impl Transaction {
    /// The connection to run a statement on.
    ///
    /// # Errors
    ///
    /// If the transaction cannot begin; or if the response is on its way, since nothing would commit.
    pub async fn connection(&self) -> Result<MappedMutexGuard<'_, SqliteConnection>, BoxError> {
        let mut state = self.state.lock().await;
        if state.open.is_none() && !state.has_ended {
            state.open = Some(self.database.begin().await?);
        }
        MutexGuard::try_map(state, |state| state.open.as_deref_mut())
            .map_err(|_| "the request's transaction has ended".into())
    }

    /// Runs `action` if and when the transaction has committed.
    pub async fn after_commit(&self, action: impl FnOnce() + Send + 'static) {
        self.state.lock().await.after_commit.push(Box::new(action));
    }

    /// A listener with an `#[order]` hears before it, and so can still prevent the commit.
    #[event_listener]
    async fn end(&self, response: &ResponseReady) -> sqlx::Result<()> {
        let ended = State { has_ended: true, ..State::default() };
        let State { open, after_commit, .. } =
            std::mem::replace(&mut *self.state.lock().await, ended);
        let is_error = response.status().is_client_error() || response.status().is_server_error();
        match open {
            Some(open) if is_error => return open.rollback().await,
            None if is_error => return Ok(()),
            Some(open) => open.commit().await?,
            None => {}
        }
        after_commit.into_iter().for_each(|action| action());
        Ok(())
    }
}

impl fmt::Debug for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").finish_non_exhaustive()
    }
}
