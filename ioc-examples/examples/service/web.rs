//! The controllers.

use std::io::Write;
use std::sync::Arc;

use axum::Json;
use axum::extract::Path;
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::sse::{Event, KeepAlive};
use axum::response::{IntoResponse, Response, Sse};
use futures_util::StreamExt;
use ioc_core::axum::*;
use ioc_core::prelude::*;
use serde::Deserialize;

use crate::feed::Feed;
use crate::notes::{Caller, Failure, Note, NoteService};

#[bean]
#[scope(request)]
fn caller(request: &Parts) -> Caller {
    let name = request.headers.get("x-user").map(|name| String::from_utf8_lossy(name.as_bytes()));
    Caller(name.unwrap_or("anonymous".into()).into_owned())
}

#[derive(Deserialize)]
struct Draft {
    text: String,
}

#[controller]
#[scope(request)]
pub(crate) struct Notes(Arc<NoteService>);

#[controller]
#[request_mapping("/notes")]
impl Notes {
    #[post_mapping]
    async fn add(&self, Json(draft): Json<Draft>) -> Result<(StatusCode, Json<Note>), Failure> {
        Ok((StatusCode::CREATED, Json(self.0.add(draft.text).await?)))
    }

    /// All or none: an error rolls the request's transaction back.
    #[post_mapping("/batch")]
    async fn add_all(
        &self,
        Json(drafts): Json<Vec<Draft>>,
    ) -> Result<(StatusCode, Json<Vec<Note>>), Failure> {
        let mut notes = Vec::new();
        for draft in drafts {
            notes.push(self.0.add(draft.text).await?);
        }
        Ok((StatusCode::CREATED, Json(notes)))
    }

    #[get_mapping("/{id}")]
    async fn find(&self, Path(id): Path<i64>) -> Result<Json<Note>, Failure> {
        self.0.find(id).await.map(Json)
    }
}

#[controller]
struct News(Arc<Feed>);

#[controller]
impl News {
    #[get_mapping("/activity")]
    async fn activity(&self) -> Json<u64> {
        Json(self.0.notes_added())
    }

    #[get_mapping("/events")]
    async fn events(&self) -> impl IntoResponse {
        let events = self.0.subscribe().map(|note| Event::default().event("note").json_data(note));
        Sse::new(events).keep_alive(KeepAlive::default())
    }

    /// On standard output, for a script that starts the service on port 0.
    #[event_listener]
    fn announce(&self, ready: &ApplicationReady) {
        _ = ready
            .address()
            .map(|address| writeln!(std::io::stdout(), "listening on http://{address}"));
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        match self {
            Self::Invalid(reason) => (StatusCode::UNPROCESSABLE_ENTITY, reason).into_response(),
            Self::NotFound => StatusCode::NOT_FOUND.into_response(),
            Self::Internal(error) => {
                ioc_core::log_warning(format_args!("a request failed: {error}"));
                StatusCode::INTERNAL_SERVER_ERROR.into_response()
            }
        }
    }
}
