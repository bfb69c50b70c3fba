//! The server of `run_until`, on loopback.

use std::net::SocketAddr;

use axum::extract::ConnectInfo;
use ioc_core::axum::*;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::SetOnce;

use crate::support::*;

#[controller]
struct Site(Arc<SetOnce<SocketAddr>>, Shutdown, Arc<Log>);

#[controller]
impl Site {
    #[event_listener]
    fn ready(&self, ready: &ApplicationReady) {
        self.0.set(ready.address().unwrap()).unwrap();
    }

    #[get_mapping("/peer")]
    async fn peer(&self, ConnectInfo(peer): ConnectInfo<SocketAddr>) -> String {
        peer.ip().to_string()
    }

    #[get_mapping("/panic")]
    async fn crash(&self) {
        std::panic::resume_unwind(Box::new("a private reason"))
    }

    #[get_mapping("/hang")]
    async fn hang(&self, _: Inject<Work>) {
        self.1.request();
        std::future::pending().await
    }

    #[pre_destroy]
    async fn shut(&self) {
        self.2.add("site shut");
    }
}

#[component]
#[scope(request)]
struct Work(Arc<Log>);

#[component]
impl Work {
    #[pre_destroy]
    async fn shut(&self) {
        tokio::task::yield_now().await;
        self.0.add("work shut");
    }
}

/// Serves for as long as `client` runs.
async fn serve(
    builder: ContextBuilder,
    client: impl AsyncFnOnce(SocketAddr),
) -> (ioc_core::Result<()>, Vec<String>) {
    let address = Arc::new(SetOnce::new());
    let (builder, log) = logged(builder.instance("address", Arc::clone(&address)));
    (builder.run_until(async { client(*address.wait().await).await }).await, log.take())
}

async fn send(address: SocketAddr, text: &str) -> TcpStream {
    let mut stream = TcpStream::connect(address).await.unwrap();
    stream.write_all(text.as_bytes()).await.unwrap();
    stream
}

async fn answer(address: SocketAddr, text: &str) -> String {
    let mut answer = String::new();
    send(address, text).await.read_to_string(&mut answer).await.unwrap();
    answer
}

fn get(path: &str) -> String {
    format!("GET {path} HTTP/1.1\r\nhost: test\r\nconnection: close\r\n\r\n")
}

#[tokio::test]
async fn it_outlives_panics_nonsense_and_clients_that_never_finish() {
    let builder = here!().property("server.port", 0).property("server.header-timeout", "300ms");
    let (outcome, _) = serve(builder, async |address| {
        assert!(answer(address, &get("/panic")).await.ends_with("\r\n\r\nInternal Server Error"));
        assert!(answer(address, "\u{1} nonsense\r\n\r\n").await.starts_with("HTTP/1.1 400"));
        assert_eq!(
            [answer(address, "GET /peer HTTP/1.1\r\nhost:").await, answer(address, "").await],
            ["", ""]
        );
        assert!(answer(address, &get("/peer")).await.ends_with("127.0.0.1"));
    })
    .await;
    outcome.unwrap();
}

#[tokio::test]
async fn idle_connections_do_not_hold_up_a_stop() {
    let mut open = Vec::new();
    let (outcome, _) = serve(here!().property("server.port", 0), async |address| {
        open.extend([send(address, "").await, send(address, "GET /").await]);
        open.push(send(address, "GET /peer HTTP/1.1\r\nhost: test\r\n\r\n").await);
        open[2].read_u8().await.unwrap();
    })
    .await;
    outcome.unwrap();
}

#[tokio::test]
async fn a_request_that_overruns_is_cancelled_and_its_scope_closes_before_the_context() {
    let builder = here!().property("server.port", 0).property("ioc.shutdown.timeout", "100ms");
    let (outcome, log) =
        serve(builder, async |address| drop(answer(address, &get("/hang")).await)).await;
    fails(outcome, ErrorKind::TaskFailed, &["did not drain within 100ms"]);
    assert_eq!(log, ["work shut", "site shut"]);
}

#[tokio::test]
async fn a_failed_bind_awaits_the_destroy_hooks() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    let (outcome, log) = serve(here!().property("server.port", port), async |_| {}).await;
    fails(outcome, ErrorKind::TaskFailed, &[&format!("cannot listen on 127.0.0.1:{port}")]);
    assert_eq!(log, ["site shut"]);
}
