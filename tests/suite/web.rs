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
