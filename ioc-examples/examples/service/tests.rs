//! The service on a real socket, over a real database.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::*;
use crate::notes::{Note, NoteRepository};

fn in_folder(folder: &Path) -> ContextBuilder {
    application()
        .property("server.port", 0)
        .property("database.path", folder.join("notes.db").display())
}

/// Serves for as long as `client` runs.
async fn with_service(builder: ContextBuilder, client: impl AsyncFnOnce(SocketAddr)) {
    let context = builder.build_async().await.unwrap();
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
    let client = client(listener.local_addr().unwrap());
    serve(listener, context.clone(), client).await.unwrap();
    context.close_async().await.unwrap();
}

/// The status and the body.
async fn send(address: SocketAddr, request_line: &str, body: &str) -> String {
    let headers = format!(
        "host: test\r\nconnection: close\r\nx-user: kim\r\ncontent-type: application/json\r\ncontent-length: {}",
        body.len()
    );
    let mut stream = TcpStream::connect(address).await.unwrap();
    stream
        .write_all(format!("{request_line} HTTP/1.1\r\n{headers}\r\n\r\n{body}").as_bytes())
        .await
        .unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).await.unwrap();
    format!("{} {}", &response[9..12], response.split_once("\r\n\r\n").unwrap().1)
}

#[tokio::test]
async fn notes_outlast_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let note = r#"{"id":1,"author":"kim","text":"it's <b>"}"#;
    with_service(in_folder(folder.path()), async |address| {
        assert_eq!(
            send(address, "POST /notes", r#"{"text": "it's <b>"}"#).await,
            format!("201 {note}")
        );
        assert_eq!(send(address, "GET /activity", "").await, "200 1");
    })
    .await;
    with_service(in_folder(folder.path()), async |address| {
        assert_eq!(send(address, "GET /notes/1", "").await, format!("200 {note}"))
    })
    .await;
}

#[tokio::test]
async fn malformed_requests_get_4xx_and_the_service_stays_up() {
    let folder = tempfile::tempdir().unwrap();
    with_service(
        in_folder(folder.path()).env_vars([("NOTES_NOTES_MAX_LENGTH", "3")]),
        async |address| {
            for (request_line, body, status) in [
                ("POST /notes", "{", "400"),
                ("POST /notes", r#"{"text": 1}"#, "422"),
                ("POST /notes", r#"{"text": "four"}"#, "422"),
                ("GET /notes/one", "", "400"),
                ("GET /notes/7", "", "404"),
                ("PUT /notes", "", "405"),
                ("\u{1} nonsense", "", "400"),
                ("GET /activity", "", "200"),
            ] {
                assert_eq!(
                    &send(address, request_line, body).await[..3],
                    status,
                    "{request_line} {body}"
                );
            }
        },
    )
    .await;
}

#[tokio::test]
async fn a_fake_can_replace_the_repository() {
    struct Broken;

    #[async_trait::async_trait]
    impl NoteRepository for Broken {
        async fn add(&self, _: String, _: String) -> Result<Note, BoxError> {
            Err("the disk is full".into())
        }

        async fn find(&self, id: i64) -> Result<Option<Note>, BoxError> {
            Ok(Some(Note { id, author: "a".into(), text: "t".into() }))
        }
    }

    // With `lazy`, nothing is left that needs the pool, so no database is opened.
    let folder = tempfile::tempdir().unwrap();
    with_service(
        in_folder(folder.path()).lazy(true).replace::<dyn NoteRepository>(Arc::new(Broken)),
        async |address| {
            assert_eq!(
                send(address, "GET /notes/7", "").await,
                r#"200 {"id":7,"author":"a","text":"t"}"#
            );
            assert_eq!(send(address, "POST /notes", r#"{"text": "x"}"#).await, "500 ");
        },
    )
    .await;
    assert!(!folder.path().join("notes.db").exists());
}

/// The test starts itself again as the server, since a signal goes to a whole process.
#[cfg(unix)]
#[tokio::test]
async fn a_signal_shuts_it_down_cleanly() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    const FOLDER: &str = "SERVE_FROM_FOLDER";
    if let Some(folder) = std::env::var_os(FOLDER) {
        return serve_until_signal(in_folder(folder.as_ref())).await.unwrap();
    }
    for signal in ["INT", "TERM"] {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["a_signal_shuts_it_down_cleanly", "--nocapture"]).env(FOLDER, folder.path());
        let mut server = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(server.stdout.take().unwrap()).lines().map(Result::unwrap);
        let address = lines.find_map(|line| line.split_once("http://")?.1.parse().ok()).unwrap();
        assert_eq!(send(address, "GET /activity", "").await, "200 0");

        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", server.id())])
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(lines.filter(|line| line.contains("database checkpointed")).count(), 1);
        assert!(server.wait().unwrap().success());
    }
}
