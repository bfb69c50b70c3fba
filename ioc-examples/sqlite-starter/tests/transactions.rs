//! What is in the database agrees with what the client was told.

use axum::body::Body;
use axum::extract::Path;
use axum::http::{Request, StatusCode};
use ioc_core::axum::*;
use ioc_core::prelude::*;
use sqlite_starter::{Database, Migrations, Transaction};
use tower::ServiceExt;

#[bean]
fn schema() -> Migrations {
    Migrations(&[
        "CREATE TABLE shelves (id INTEGER PRIMARY KEY); INSERT INTO shelves VALUES (1)",
        "CREATE TABLE books (outcome TEXT, shelf REFERENCES shelves DEFERRABLE INITIALLY DEFERRED)",
    ])
}

#[post_mapping("/{outcome}/{shelf}")]
async fn add(Path((outcome, shelf)): Path<(String, i64)>, work: Inject<Transaction>) -> StatusCode {
    let insert = sqlx::query("INSERT INTO books VALUES (?, ?)").bind(&outcome).bind(shelf);
    insert.execute(&mut *work.connection().await.unwrap()).await.unwrap();
    outcome.parse().expect("the handler panics on any other outcome")
}

#[tokio::test]
async fn only_what_was_acknowledged_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let builder =
        ApplicationContext::builder().scan().strict(true).property("database.connections", 1);
    let context = builder
        .property("database.path", folder.path().join("db").display())
        .build_async()
        .await
        .unwrap();
    // There is no shelf 2, which only the commit finds out.
    for (path, status) in
        [("/201/1", 201), ("/409/1", 409), ("/panic/1", 500), ("/200/2", 500), ("/303/1", 303)]
    {
        let request = Request::post(path).body(Body::empty()).unwrap();
        assert_eq!(
            context.router().unwrap().oneshot(request).await.unwrap().status(),
            status,
            "{path}"
        );
    }
    let database = context.get::<Database>().unwrap();
    let kept: Vec<String> =
        sqlx::query_scalar("SELECT outcome FROM books").fetch_all(database.pool()).await.unwrap();
    assert_eq!(kept, ["201", "303"]);
    context.close_async().await.unwrap();
}
