//! The service with no socket. `tests/service.rs` runs the real program.

use std::sync::Arc;

use axum::body::{Body, to_bytes};
use axum::http::Request;
use tower::ServiceExt;

use super::*;
use crate::notes::{Note, NoteRepository};

/// The status and the body.
async fn send(
    context: &ApplicationContext,
    method: &str,
    path: &str,
    body: &'static str,
) -> String {
    let request =
        Request::builder().method(method).uri(path).header("content-type", "application/json");
    let response =
        context.router().unwrap().oneshot(request.body(Body::from(body)).unwrap()).await.unwrap();
    let (status, body) = (response.status(), to_bytes(response.into_body(), 1_000).await.unwrap());
    format!("{} {}", status.as_u16(), String::from_utf8_lossy(&body))
}

fn in_memory() -> ContextBuilder {
    application().property("database.path", ":memory:").property("database.connections", 1)
}

#[test]
fn the_wiring_is_sound() {
    let graph = application().validate().unwrap();
    assert!(graph.explain("POST /notes").unwrap().contains("`note_service`"));
}

#[tokio::test]
async fn a_bad_request_gets_4xx_and_leaves_nothing_behind() {
    let context =
        in_memory().env_vars([("NOTES_NOTES_MAX_LENGTH", "3")]).build_async().await.unwrap();
    for (method, path, body, answer) in [
        ("POST", "/notes", "{", "400"),
        ("POST", "/notes", r#"{"text": 1}"#, "422"),
        ("POST", "/notes/batch", r#"[{"text": "one"}, {"text": "four"}]"#, "422"),
        ("GET", "/notes/one", "", "400"),
        ("GET", "/notes/1", "", "404"),
        ("PUT", "/notes", "", "405"),
        (
            "POST",
            "/notes",
            r#"{"text": "<b>"}"#,
            r#"201 {"id":1,"author":"anonymous","text":"<b>"}"#,
        ),
        ("GET", "/activity", "", "200 1"),
        ("GET", "/health/ready", "", "200"),
    ] {
        let got = send(&context, method, path, body).await;
        assert!(got.starts_with(answer), "{method} {path}: {got}");
    }
    context.close_async().await.unwrap();
}

#[tokio::test]
async fn a_fake_can_replace_the_repository() {
    struct Broken;

    #[async_trait::async_trait]
    impl NoteRepository for Broken {
        async fn add(&self, _: &str, _: String) -> Result<Note, BoxError> {
            Err("the disk is full".into())
        }

        async fn find(&self, id: i64) -> Result<Option<Note>, BoxError> {
            Ok(Some(Note { id, author: "a".into(), text: "t".into() }))
        }
    }

    // The slice has no database.
    let context = application()
        .only::<web::Notes>()
        .replace::<dyn NoteRepository>(Arc::new(Broken))
        .build()
        .unwrap();
    assert_eq!(
        send(&context, "GET", "/notes/7", "").await,
        r#"200 {"id":7,"author":"a","text":"t"}"#
    );
    assert_eq!(send(&context, "POST", "/notes", r#"{"text": "x"}"#).await, "500 ");
}
