//! The notes service of `ioc-examples` against the same routes wired by hand, on loopback.
//!
//! Both are served by one thread, and take turns under the same load.

#[path = "../../../../ioc-examples/examples/service/database.rs"]
mod database;
mod hand_wired;
#[path = "../../../../ioc-examples/examples/service/notes.rs"]
mod notes;
#[path = "../../../../ioc-examples/examples/service/web.rs"]
mod web;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::time::{Duration, Instant};

use ioc_core::prelude::*;

const ROUNDS: usize = 61;
const TURN: Duration = Duration::from_millis(100);
const CONNECTIONS: usize = 16;

const LOADS: [(&str, &str, &str); 3] = [
    ("`POST /notes`: a scoped bean, a write, an event", "POST /notes", r#"{"text":"hello"}"#),
    ("`GET /notes/1`: a read", "GET /notes/1", ""),
    ("`GET /activity`: no work but the injection", "GET /activity", ""),
];

struct Client(Vec<BufReader<TcpStream>>);

impl Client {
    fn connect(address: SocketAddr) -> std::io::Result<Self> {
        (0..CONNECTIONS)
            .map(|_| TcpStream::connect(address).map(BufReader::new))
            .collect::<Result<_, _>>()
            .map(Self)
    }

    /// Requests a second, with one under way on each connection.
    fn rate(&mut self, request: &str) -> Result<f64, BoxError> {
        let (began, mut answered) = (Instant::now(), 0);
        while began.elapsed() < TURN {
            self.0
                .iter_mut()
                .try_for_each(|connection| connection.get_mut().write_all(request.as_bytes()))?;
            self.0.iter_mut().try_for_each(read_response)?;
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

fn main() -> Result<(), BoxError> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let addresses = runtime.block_on(async {
        // In memory, so that no disk hides what the container costs.
        let builder = ApplicationContext::builder()
            .scan()
            .property("database.path", ":memory:")
            .property("database.connections", 1);
        let context = builder.property("notes.max-length", 280).build_async().await?;
        let mut addresses = Vec::new();
        for routes in [hand_wired::routes(280).await?, web::routes(context)] {
            let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
            addresses.push(listener.local_addr()?);
            tokio::spawn(axum::serve(listener, routes).into_future());
        }
        Ok::<_, BoxError>(addresses)
    })?;
    std::thread::spawn(move || runtime.block_on(std::future::pending::<()>()));

    let (mut by_hand, mut ours) = (Client::connect(addresses[0])?, Client::connect(addresses[1])?);
    println!("| | requests a second, by hand | ioc-core ÷ hand |\n|---|--:|--:|");
    for (label, line, body) in LOADS {
        let request = format!(
            "{line} HTTP/1.1\r\nhost: bench\r\nx-user: kim\r\ncontent-type: application/json\r\ncontent-length: {}\r\n\r\n{body}",
            body.len()
        );
        let mut rounds = Vec::new();
        for _ in 0..ROUNDS {
            let rate = by_hand.rate(&request)?;
            rounds.push((ours.rate(&request)? / rate, rate));
        }
        rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (ratio, rate) = rounds[ROUNDS / 2];
        println!("| {label} | {rate:.0} | {ratio:.2} |");
    }
    Ok(())
}
