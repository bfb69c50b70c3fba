//! A worker that reads the notes which have been committed, in order, and tells whoever listens.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use futures_util::{Stream, stream};
use ioc_core::prelude::*;
use sqlite_starter::Database;
use tokio::sync::{Notify, broadcast};

use crate::notes::Note;

/// How far a listener may fall behind before its stream is ended.
const BACKLOG: usize = 1024;

/// The notes that were added since the start.
pub(crate) struct Feed {
    database: Arc<Database>,
    shutdown: Shutdown,
    last_before_start: i64,
    added: AtomicU64,
    wake: Notify,
    listeners: broadcast::Sender<Note>,
}

#[service]
impl Feed {
    #[autowired]
    async fn new(database: Arc<Database>, shutdown: Shutdown) -> sqlx::Result<Self> {
        let last_before_start = sqlx::query_scalar("SELECT coalesce(max(id), 0) FROM notes")
            .fetch_one(database.pool())
            .await?;
        let listeners = broadcast::Sender::new(BACKLOG);
        Ok(Self {
            database,
            shutdown,
            last_before_start,
            added: AtomicU64::new(0),
            wake: Notify::new(),
            listeners,
        })
    }

    pub(crate) fn note_added(&self) {
        self.added.fetch_add(1, Ordering::Relaxed);
        self.wake.notify_one();
    }

    pub(crate) fn notes_added(&self) -> u64 {
        self.added.load(Ordering::Relaxed)
    }

    /// It ends when the stop begins, since the server waits for every open stream.
    pub(crate) fn subscribe(&self) -> impl Stream<Item = Note> + use<> {
        stream::unfold(
            (self.listeners.subscribe(), self.shutdown.clone()),
            async |(mut notes, shutdown)| {
                let note = tokio::select! { () = shutdown.requested() => None, note = notes.recv() => note.ok() };
                Some((note?, (notes, shutdown)))
            },
        )
    }

    #[background_task]
    async fn relay(&self, shutdown: Shutdown) {
        let mut last = self.last_before_start;
        while tokio::select! { () = shutdown.requested() => false, () = self.wake.notified() => true }
        {
            let select =
                sqlx::query_as("SELECT id, author, text FROM notes WHERE id > ? ORDER BY id")
                    .bind(last);
            // A task that fails stops the service. This one can catch up at the next note instead.
            for (id, author, text) in select
                .fetch_all(self.database.pool())
                .await
                .map_err(ioc_core::log_warning)
                .unwrap_or_default()
            {
                last = id;
                _ = self.listeners.send(Note { id, author, text });
            }
        }
    }
}
