//! The routes of the notes service with axum's own `State`, over the same repository.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode};
use axum::routing::{get, post};
use axum::{Json, Router};
use ioc_core::BoxError;

use crate::database::{self, DatabaseSettings, SqliteNotes};
use crate::notes::{Failure, Note, NoteRepository};

struct App {
    repository: Arc<dyn NoteRepository>,
    max_length: usize,
    added: AtomicU64,
}

#[derive(serde::Deserialize)]
struct Draft {
    text: String,
}

pub async fn routes(max_length: usize) -> Result<Router, BoxError> {
    let settings = DatabaseSettings { path: ":memory:".into(), connections: NonZeroUsize::MIN };
    let repository = SqliteNotes(Arc::new(database::pool(&settings).await?));
    repository.migrate().await?;
    let app =
        Arc::new(App { repository: Arc::new(repository), max_length, added: AtomicU64::new(0) });
    Ok(Router::new()
        .route("/notes", post(add))
        .route("/notes/{id}", get(find))
        .route("/activity", get(activity))
        .with_state(app))
}

async fn add(
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    Json(Draft { text }): Json<Draft>,
) -> Result<(StatusCode, Json<Note>), Failure> {
    let author = headers
        .get("x-user")
        .map_or("anonymous".into(), |name| String::from_utf8_lossy(name.as_bytes()));
    if text.trim().is_empty() || text.chars().count() > app.max_length {
        return Err(Failure::Invalid(format!(
            "a note has from 1 to {} characters",
            app.max_length
        )));
    }
    let note = app.repository.add(author.into(), text).await?;
    app.added.fetch_add(1, Ordering::Relaxed);
    Ok((StatusCode::CREATED, Json(note)))
}

async fn find(State(app): State<Arc<App>>, Path(id): Path<i64>) -> Result<Json<Note>, Failure> {
    app.repository.find(id).await?.map(Json).ok_or(Failure::NotFound)
}

async fn activity(State(app): State<Arc<App>>) -> Json<u64> {
    Json(app.added.load(Ordering::Relaxed))
}
