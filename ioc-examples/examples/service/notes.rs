//! The domain, which knows neither HTTP nor SQL.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use async_trait::async_trait;
use ioc_core::prelude::*;
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct Note {
    pub(crate) id: i64,
    pub(crate) author: String,
    pub(crate) text: String,
}

#[async_trait]
pub(crate) trait NoteRepository: Send + Sync {
    async fn add(&self, author: String, text: String) -> Result<Note, BoxError>;
    async fn find(&self, id: i64) -> Result<Option<Note>, BoxError>;
}

pub(crate) enum Failure {
    Invalid(String),
    NotFound,
    Internal(BoxError),
}

impl<E: Into<BoxError>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Internal(error.into())
    }
}

struct NoteAdded;

/// Checks and stores notes.
#[service]
pub(crate) struct NoteService {
    repository: Arc<dyn NoteRepository>,
    events: EventPublisher,
    #[value("${notes.max-length}")]
    max_length: usize,
}

impl NoteService {
    pub(crate) async fn add(&self, author: String, text: String) -> Result<Note, Failure> {
        if text.trim().is_empty() || text.chars().count() > self.max_length {
            return Err(Failure::Invalid(format!(
                "a note has from 1 to {} characters",
                self.max_length
            )));
        }
        let note = self.repository.add(author, text).await?;
        self.events.publish(NoteAdded)?;
        Ok(note)
    }

    pub(crate) async fn find(&self, id: i64) -> Result<Note, Failure> {
        self.repository.find(id).await?.ok_or(Failure::NotFound)
    }
}

/// Counts the notes that were added since the start.
#[component]
pub(crate) struct Activity(#[init] AtomicU64);

#[component]
impl Activity {
    #[event_listener]
    fn count(&self, _: &NoteAdded) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    pub(crate) fn notes_added(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}
