//! Mapped routes against the same routes wired by hand, on loopback, and memory over a long run.
//!
//! Both are served by one thread, and take turns under the same load. The handlers do next to
//! nothing, so that nothing hides what the container costs.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;
use axum::extract::{Path, State};
use axum::routing::get;
use ioc_core::axum::*;
use ioc_core::prelude::*;

const ROUNDS: usize = 201;
const TURN: Duration = Duration::from_millis(25);
const CONNECTIONS: usize = 16;

#[controller]
struct Notes(#[value("note")] String);

#[controller]
impl Notes {
    #[get_mapping("/notes/{id}")]
    async fn find(&self, Path(id): Path<u32>) -> String {
        format!("{} {id}", self.0)
    }

    #[get_mapping("/scoped/{id}")]
    async fn find_in_a_scope(&self, Path(id): Path<u32>, work: Inject<Work>) -> String {
        work.0.0.find(Path(id)).await
    }
}

#[component]
#[scope(request)]
struct Work(Arc<Notes>);

#[component]
impl Work {
    #[event_listener]
    fn commit(&self, _: &ResponseReady) {}

    #[pre_destroy]
    fn release(&self) {}
}

/// Learns where `run_until` listens.
#[component]
struct Announcer(Arc<std::sync::mpsc::Sender<SocketAddr>>);

#[component]
impl Announcer {
    #[event_listener]
    fn ready(&self, ready: &ApplicationReady) -> Result<(), BoxError> {
        Ok(self.0.send(ready.address().ok_or("no server")?)?)
    }
}

fn by_hand() -> Router {
    let find = async |State(notes): State<Arc<Notes>>, id| notes.find(id).await;
    Router::new()
        .route("/notes/{id}", get(find))
        .route("/scoped/{id}", get(find))
        .with_state(Arc::new(Notes("note".into())))
}

struct Client(Vec<BufReader<TcpStream>>);

impl Client {
    fn connect(address: SocketAddr) -> std::io::Result<Self> {
        (0..CONNECTIONS)
            .map(|_| TcpStream::connect(address).map(BufReader::new))
            .collect::<Result<_, _>>()
            .map(Self)
    }

    /// One request on each connection.
    fn volley(&mut self, path: &str) -> Result<(), BoxError> {
        let request = format!("GET {path} HTTP/1.1\r\nhost: bench\r\n\r\n");
        self.0
            .iter_mut()
            .try_for_each(|connection| connection.get_mut().write_all(request.as_bytes()))?;
        self.0.iter_mut().try_for_each(read_response)
    }

    /// Requests a second.
    fn rate(&mut self, path: &str) -> Result<f64, BoxError> {
        let (began, mut answered) = (Instant::now(), 0);
        while began.elapsed() < TURN {
            self.volley(path)?;
            answered += CONNECTIONS;
        }
        Ok(answered as f64 / began.elapsed().as_secs_f64())
    }
}

fn read_response(connection: &mut BufReader<TcpStream>) -> Result<(), BoxError> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") && connection.read_line(&mut head)? > 0 {}
    let length = head
        .lines()
        .find_map(|line| line.strip_prefix("content-length: "))
        .filter(|_| head.starts_with("HTTP/1.1 2"));
    Ok(connection.read_exact(&mut vec![0; length.ok_or(head.as_str())?.parse()?])?)
}

fn resident_kib() -> Result<u64, BoxError> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let size = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).ok_or("no VmRSS")?;
    Ok(size.trim_end_matches("kB").trim().parse()?)
}

fn main() -> Result<(), BoxError> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let (announce, announced) = std::sync::mpsc::channel::<SocketAddr>();
    let listener = runtime.block_on(tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, 0)))?;
    let address = listener.local_addr()?;
    runtime.spawn(axum::serve(listener, by_hand()).into_future());
    let builder = ApplicationContext::builder()
        .scan()
        .property("server.port", 0)
        .instance("announce", Arc::new(announce));
    std::thread::spawn(move || {
        runtime.block_on(builder.run_until(std::future::pending())).map_err(ioc_core::log_warning)
    });

    let (mut by_hand, mut ours) = (Client::connect(address)?, Client::connect(announced.recv()?)?);
    println!("| | requests a second, by hand | ioc-core ÷ hand |\n|---|--:|--:|");
    for (label, path) in [
        ("a singleton controller", "/notes/1"),
        ("the same, with a request's bean, its listener and its hook", "/scoped/1"),
    ] {
        let mut rounds = Vec::new();
        for _ in 0..ROUNDS {
            let rate = by_hand.rate(path)?;
            rounds.push((ours.rate(path)? / rate, rate));
        }
        rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (ratio, rate) = rounds[ROUNDS / 2];
        println!("| {label} | {rate:.0} | {ratio:.2} |");
    }
    let before = resident_kib()?;
    (0..1_000_000 / CONNECTIONS).try_for_each(|_| ours.volley("/scoped/1"))?;
    println!(
        "\nresident memory: {before} KiB, and after a million more scoped requests {} KiB",
        resident_kib()?
    );
    Ok(())
}
