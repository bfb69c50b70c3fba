//! The axum layer and extractor.

use std::panic::AssertUnwindSafe;

use axum::body::{Body, to_bytes};
use axum::http::request::Parts;
use axum::http::{Request, StatusCode};
use axum::routing::get;
use axum::{Extension, Router};
use futures::FutureExt;
use futures::executor::block_on;
use ioc_core::axum::{ContextLayer, Inject};
use tower::ServiceExt;

use crate::support::*;

#[component]
#[scope(request)]
struct Caller(Arc<Parts>, Arc<Log>);

#[component]
impl Caller {
    #[pre_destroy]
    fn done(&self) {
        self.1.add(format!("done {}", self.0.uri));
    }
}

async fn hang(_: Inject<Caller>, Extension(scope): Extension<ScopedContext>) {
    // Not even a clone that escapes keeps the scope open.
    std::mem::forget(scope);
    std::future::pending().await
}

async fn crash(caller: Inject<Caller>) {
    panic!("{}", caller.0.0.uri);
}

fn routes() -> Router {
    let path = |Inject(caller): Inject<Caller>| async move { caller.0.uri.to_string() };
    Router::new()
        .route("/path", get(path))
        .route("/hang", get(hang))
        .route("/crash", get(crash))
        .route("/missing", get(|_: Inject<u8>| async {}))
}

async fn call(app: &Router, path: &str) -> (StatusCode, String) {
    let response =
        app.clone().oneshot(Request::get(path).body(Body::empty()).unwrap()).await.unwrap();
    (
        response.status(),
        String::from_utf8(to_bytes(response.into_body(), 1_000).await.unwrap().into()).unwrap(),
    )
}

#[test]
fn the_scope_closes_however_the_handler_ends() {
    let (context, log) = started(here!());
    let app = routes().layer(ContextLayer::new(context));
    assert_eq!(block_on(call(&app, "/path")), (StatusCode::OK, "/path".into()));
    assert!(call(&app, "/hang").now_or_never().is_none());
    assert!(block_on(AssertUnwindSafe(call(&app, "/crash")).catch_unwind()).is_err());
    assert_eq!(log.take(), ["done /path", "done /hang", "done /crash"]);
}

#[test]
fn a_failed_injection_is_a_plain_500_and_a_log_entry() {
    let layered = routes().layer(ContextLayer::new(started(here!()).0));
    for (app, logged) in [(layered, "no bean of type `u8`"), (routes(), "add `ContextLayer`")] {
        let warnings = traced(|| {
            assert_eq!(
                block_on(call(&app, "/missing")),
                (StatusCode::INTERNAL_SERVER_ERROR, "Internal Server Error".into())
            )
        });
        assert!(warnings.contains(logged), "{warnings}");
    }
}

#[test]
fn a_request_opens_inside_a_scope_that_middleware_chose() {
    let (context, _) = started(here!().scope("tenant").scope_value::<u8>("tenant"));
    let tenant = context.enter_scope("tenant").unwrap();
    tenant.provide(Arc::new(1_u8)).unwrap();
    let app = routes().layer(ContextLayer::new(context)).layer(Extension(tenant));
    assert_eq!(block_on(call(&app, "/missing")).0, StatusCode::OK);
}

mod streams {
    use axum::middleware::{Next, from_fn};
    use axum::response::Response;
    use futures::StreamExt;

    use super::*;

    #[component]
    #[scope(request)]
    struct Cursor(Arc<Log>);

    #[component]
    impl Cursor {
        #[pre_destroy]
        async fn release(&self) {
            tokio::task::yield_now().await;
            self.0.add("released");
        }

        #[pre_destroy]
        fn shut(&self) {
            self.0.add("shut");
        }
    }

    async fn rows(_: Inject<Cursor>) -> Body {
        Body::from_stream(futures::stream::iter(["a", "b"].map(Ok::<_, BoxError>)))
    }

    async fn respond(method: &str, path: &str) -> (Response, Arc<Log>) {
        let (context, log) = started(here!());
        let layer = ContextLayer::new(context);
        let sized = |cursor| async { ([("content-length", "2")], rows(cursor).await) };
        let app = Router::new()
            .route("/rows", get(rows))
            .route("/sized", get(sized))
            .route("/whole", get(|_: Inject<Cursor>| async { "ab" }))
            .layer(layer.clone())
            .layer(from_fn(|_: Inject<Cursor>, request, next: Next| next.run(request)))
            .layer(layer);
        let request = Request::builder().method(method).uri(path).body(Body::empty()).unwrap();
        (app.oneshot(request).await.unwrap(), log)
    }

    #[tokio::test]
    async fn the_scope_closes_before_the_end_of_a_stream_is_seen() {
        for (path, polls) in [("/rows", 3), ("/sized", 2)] {
            let (response, log) = respond("GET", path).await;
            let mut body = response.into_body().into_data_stream();
            for _ in 0..polls {
                assert!(log.take().is_empty());
                body.next().await;
            }
            assert_eq!(log.take(), ["released", "shut"]);
        }
    }

    #[tokio::test]
    async fn a_dropped_stream_closes_it_too() {
        let (response, log) = respond("GET", "/rows").await;
        drop(response);
        while Arc::strong_count(&log) > 1 {
            tokio::task::yield_now().await;
        }
        assert_eq!(log.take(), ["released", "shut"]);
    }

    #[tokio::test]
    async fn a_body_that_is_whole_or_unwanted_closes_it_with_the_handler() {
        for (method, path, text) in [("GET", "/whole", "ab"), ("HEAD", "/rows", "")] {
            let (response, log) = respond(method, path).await;
            assert_eq!(log.take(), ["released", "shut"]);
            assert_eq!(to_bytes(response.into_body(), 2).await.unwrap(), text);
        }
    }
}
