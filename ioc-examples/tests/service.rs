//! The real `service` program, over loopback, under signals.

#![cfg(unix)]

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use serde_json::Value;
use sqlx::Connection;

/// `cargo test` builds the example only as a test, so this builds it as a program.
static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| {
    // With the targets of `cargo test` beside it, it shares the dependencies that those have built.
    let arguments = "build --workspace --tests --example service --message-format=json";
    let output = Command::new(env!("CARGO")).args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut messages =
        output.stdout.lines().map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
    let is_it = |it: &Value| it["target"]["name"] == "service" && it["profile"]["test"] == false;
    messages.find(is_it).unwrap()["executable"].as_str().unwrap().into()
});

struct Service(Child, SocketAddr);

impl Service {
    fn start(database: &Path, arguments: &[&str]) -> Self {
        let mut command = Command::new(&*PROGRAM);
        command.env("NOTES_DATABASE_PATH", database).arg("--server.port=0").args(arguments);
        let (mut child, mut line) =
            (command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap(), String::new());
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        Self(
            child,
            line.trim().strip_prefix("listening on http://").expect("it starts").parse().unwrap(),
        )
    }

    fn signal(&self, name: &str) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{name} {}", self.0.id())])
                .status()
                .unwrap()
                .success()
        );
    }

    /// The exit code, and all that it logged.
    fn end(mut self) -> (Option<i32>, String) {
        let log = std::io::read_to_string(self.0.stderr.take().unwrap()).unwrap();
        (self.0.wait().unwrap().code(), log)
    }

    fn open(&self, line: &str, body: &str) -> Option<TcpStream> {
        let head = format!(
            "{line} HTTP/1.1\r\nhost: test\r\nconnection: close\r\ncontent-type: application/json\r\ncontent-length: {}",
            body.len()
        );
        let mut stream = TcpStream::connect(self.1).ok()?;
        stream.write_all(format!("{head}\r\n\r\n{body}").as_bytes()).ok().map(|()| stream)
    }

    /// The status and the body, if there is an answer.
    fn send(&self, line: &str, body: &str) -> Option<(u16, String)> {
        let response = std::io::read_to_string(self.open(line, body)?).ok()?;
        Some((response.get(9..12)?.parse().ok()?, response.split_once("\r\n\r\n")?.1.to_owned()))
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[tokio::main]
async fn texts_in(database: &Path) -> BTreeSet<String> {
    let mut connection =
        sqlx::SqliteConnection::connect(&format!("sqlite://{}", database.display())).await.unwrap();
    let texts =
        sqlx::query_scalar("SELECT text FROM notes").fetch_all(&mut connection).await.unwrap();
    connection.close().await.unwrap();
    texts.into_iter().collect()
}

/// Writes from several clients, and signals after `before` answers. Gives each text with its status.
fn write_until(service: &Service, signal: &str, round: usize, before: usize) -> Vec<(String, u16)> {
    let answered = AtomicUsize::new(0);
    let client = |client: usize| {
        let write = |number: usize| {
            // A blank second note fails the request after the first has been inserted.
            let (text, second) =
                (format!("{round}-{client}-{number}"), if number % 3 == 1 { " " } else { "-" });
            let (status, _) = service.send(
                "POST /notes/batch",
                &format!(r#"[{{"text": "{text}"}}, {{"text": "{second}"}}]"#),
            )?;
            if answered.fetch_add(1, SeqCst) == before {
                service.signal(signal);
            }
            Some((text, status))
        };
        Vec::from_iter((0..).map_while(write))
    };
    std::thread::scope(|threads| {
        let clients = Vec::from_iter((0..6).map(|number| threads.spawn(move || client(number))));
        clients.into_iter().flat_map(|client| client.join().unwrap()).collect()
    })
}

#[test]
fn what_was_acknowledged_is_kept_and_nothing_that_was_refused() {
    let folder = tempfile::tempdir().unwrap();
    let database = folder.path().join("notes.db");
    for (round, signal) in ["TERM"; 20].into_iter().chain(["INT"]).chain(["KILL"; 5]).enumerate() {
        let service = Service::start(&database, &[]);
        let answers = write_until(&service, signal, round, 14 + 3 * round);
        let (code, log) = service.end();
        assert_eq!(code, (signal != "KILL").then_some(0), "{log}");
        assert_eq!(log.lines().count(), 1, "{log}");

        let kept = texts_in(&database);
        assert_eq!(
            BTreeSet::from_iter(answers.iter().map(|(_, status)| *status)),
            [201, 422].into()
        );
        for (text, status) in answers {
            assert_eq!(
                kept.contains(&text),
                status == 201,
                "{text} got {status}, before SIG{signal}"
            );
        }
    }
}

#[test]
fn a_database_of_version_1_opens_whole() {
    for files in [&["version-1-closed.db"][..], &["version-1-killed.db", "version-1-killed.db-wal"]]
    {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|file| {
            _ = std::fs::copy(Path::new("tests/databases").join(file), folder.path().join(file))
                .unwrap()
        });
        let service = Service::start(&folder.path().join(files[0]), &[]);
        assert_eq!(
            service.send("GET /notes/1", "").unwrap().1,
            r#"{"id":1,"author":"kim","text":"first"}"#
        );
        assert_eq!(
            service.send("GET /notes/2", "").unwrap().1,
            r#"{"id":2,"author":"anonymous","text":"blåbær \"<b>\"\n☃"}"#
        );
        assert_eq!(
            service.send("POST /notes", r#"{"text": "new"}"#).unwrap().1,
            r#"{"id":3,"author":"anonymous","text":"new"}"#
        );
    }
}

#[test]
fn a_stream_shows_what_is_committed_and_ends_with_the_service() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::start(&folder.path().join("notes.db"), &["--upkeep.cron=* * * * * *"]);
    let mut events =
        BufReader::new(service.open("GET /events", "").unwrap()).lines().map(Result::unwrap);
    assert_eq!(events.next().unwrap(), "HTTP/1.1 200 OK");
    service.send("POST /notes/batch", r#"[{"text": "lost"}, {"text": ""}]"#).unwrap();
    service.send("POST /notes", r#"{"text": "kept"}"#).unwrap();
    assert!(events.find(|line| line.starts_with("data:")).unwrap().contains("kept"));

    // The upkeep empties the log.
    let log_is_empty = || std::fs::metadata(folder.path().join("notes.db-wal")).unwrap().len() == 0;
    assert!((0..200).any(|_| log_is_empty() || {
        std::thread::sleep(Duration::from_millis(50));
        false
    }));
    service.signal("TERM");
    assert!(events.any(|line| line == "0"), "the last chunk is sent");
    assert_eq!(service.end().0, Some(0));
}

#[test]
fn a_request_that_never_ends_is_cut_off_by_the_grace_or_a_second_signal() {
    for (grace, second, code) in [("100ms", None, 1), ("1h", Some("INT"), 130)] {
        let folder = tempfile::tempdir().unwrap();
        let service =
            Service::start(&folder.path().join("notes.db"), &[&format!("--server.grace={grace}")]);
        let mut stalled = TcpStream::connect(service.1).unwrap();
        let head = "POST /notes HTTP/1.1\r\nhost: test\r\ncontent-type: application/json\r\nexpect: 100-continue\r\ncontent-length: 9\r\n\r\n";
        stalled.write_all(head.as_bytes()).unwrap();
        stalled.read_exact(&mut [0; 12]).unwrap();
        service.signal("TERM");
        while TcpStream::connect(service.1).is_ok() {}
        second.into_iter().for_each(|signal| service.signal(signal));
        let (exit, log) = service.end();
        assert_eq!((exit, log.contains("did not drain")), (Some(code), second.is_none()), "{log}");
    }
}

#[test]
fn it_explains_itself_and_starts_nothing() {
    let output = |arguments: &[&str]| Command::new(&*PROGRAM).args(arguments).output().unwrap();
    assert!(
        String::from_utf8_lossy(&output(&["--explain", "news"]).stdout)
            .contains("route: GET /events")
    );
    assert_eq!(
        serde_json::from_slice::<Value>(&output(&["--graph=json"]).stdout).unwrap()["version"],
        1
    );
    assert_eq!(output(&["--grpah", "json"]).status.code(), Some(1));
}
