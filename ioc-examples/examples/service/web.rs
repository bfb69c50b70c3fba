//! The routes.

use axum::extract::Path;
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use ioc_core::axum::{ContextLayer, Inject};
use ioc_core::prelude::*;
use serde::Deserialize;

use crate::notes::{Activity, Failure, Note, NoteService};

/// Who the request says it is from. There is no authentication.
struct Caller(String);

#[component]
#[scope("request")]
impl Caller {
    #[autowired]
    fn from_request(request: &Parts) -> Self {
        Self(
            request
                .headers
                .get("x-user")
                .map_or("anonymous".into(), |name| String::from_utf8_lossy(name.as_bytes()))
                .into(),
        )
    }
}

#[derive(Deserialize)]
struct Draft {
    text: String,
}

pub(crate) fn routes(context: ApplicationContext) -> Router {
    Router::new()
        .route("/notes", post(add))
        .route("/notes/{id}", get(find))
        .route("/activity", get(activity))
        .layer(ContextLayer::new(context))
}

async fn add(
    notes: Inject<NoteService>,
    Inject(caller): Inject<Caller>,
    Json(draft): Json<Draft>,
) -> Result<(StatusCode, Json<Note>), Failure> {
    Ok((StatusCode::CREATED, Json(notes.add(caller.0.clone(), draft.text).await?)))
}

async fn find(notes: Inject<NoteService>, Path(id): Path<i64>) -> Result<Json<Note>, Failure> {
    notes.find(id).await.map(Json)
}

async fn activity(activity: Inject<Activity>) -> Json<u64> {
    Json(activity.notes_added())
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        match self {
            Self::Invalid(reason) => (StatusCode::UNPROCESSABLE_ENTITY, reason).into_response(),
            Self::NotFound => StatusCode::NOT_FOUND.into_response(),
            Self::Internal(error) => {
                eprintln!("a request failed: {error}");
                StatusCode::INTERNAL_SERVER_ERROR.into_response()
            }
        }
    }
}
