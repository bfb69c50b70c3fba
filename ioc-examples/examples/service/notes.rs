//! The domain, which knows neither HTTP nor SQL.

use std::sync::Arc;

use async_trait::async_trait;
use ioc_core::prelude::*;
use serde::Serialize;

#[derive(Clone, Serialize)]
pub(crate) struct Note {
    pub(crate) id: i64,
    pub(crate) author: String,
    pub(crate) text: String,
}

#[async_trait]
pub(crate) trait NoteRepository: Send + Sync {
    async fn add(&self, author: &str, text: String) -> Result<Note, BoxError>;
    async fn find(&self, id: i64) -> Result<Option<Note>, BoxError>;
}

/// Who the request says it is from. There is no authentication.
pub(crate) struct Caller(pub(crate) String);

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

/// Checks and stores the notes of one request's caller.
#[service]
#[scope(request)]
pub(crate) struct NoteService {
    repository: Arc<dyn NoteRepository>,
    caller: Arc<Caller>,
    #[value("${notes.max-length}")]
    max_length: usize,
}

impl NoteService {
    pub(crate) async fn add(&self, text: String) -> Result<Note, Failure> {
        if text.trim().is_empty() || text.chars().count() > self.max_length {
            return Err(Failure::Invalid(format!(
                "a note has from 1 to {} characters",
                self.max_length
            )));
        }
        Ok(self.repository.add(&self.caller.0, text).await?)
    }

    pub(crate) async fn find(&self, id: i64) -> Result<Note, Failure> {
        self.repository.find(id).await?.ok_or(Failure::NotFound)
    }
}
