//! Serves the router over HTTP/1, with a time limit on headers that `axum::serve` lacks.

use std::any::TypeId;
use std::net::{IpAddr, SocketAddr};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::Router;
use axum::extract::ConnectInfo;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::timeout;
use tokio_util::sync::{CancellationToken, DropGuard};
use tokio_util::task::TaskTracker;
use tower_service::Service;

use super::handler::Route;
use super::health::Health;
use super::router::{self, RouterCustomizer};
use super::routes::{Mapping, mappings};
use crate::context::ApplicationContext;
use crate::context::host::{self, Overview};
use crate::error::{Error, ErrorKind, Problem, Result, wording};
use crate::jobs::Shutdown;

/// How long the scopes of cancelled requests are given to close.
const CANCELLATION: Duration = Duration::from_secs(1);

/// hyper adds the time limit to the clock, and would panic if that overflowed.
const FOR_EVER: Duration = Duration::from_secs(u32::MAX as u64);

struct Settings {
    host: String,
    port: u16,
    header_timeout: Duration,
}

impl Settings {
    /// `None` if there is nothing to serve.
    fn of(plan: &Overview<'_>, problems: &mut Vec<Problem>) -> Option<Self> {
        fn or<T>(setting: Result<Option<T>>, default: T, problems: &mut Vec<Problem>) -> T {
            setting
                .map_err(|error| problems.extend(error.into_problems()))
                .ok()
                .flatten()
                .unwrap_or(default)
        }
        let health = or(Health::of(plan).map(Some), None, problems);
        mappings(plan, health.as_ref().map_or(&[], |health| &health.paths), problems);
        let has_routes = plan.entries.iter().any(|entry| entry.payload::<Route>().is_some());
        (has_routes || has_customizers(plan) || health.is_some()).then(|| Self {
            host: or(host_of(plan), "127.0.0.1".to_owned(), problems),
            port: or(plan.environment.get("server.port"), 8080, problems),
            header_timeout: or(
                plan.environment.get("server.header-timeout"),
                Duration::from_secs(20),
                problems,
            )
            .min(FOR_EVER),
        })
    }
}

/// Whether a name resolves is found out only by binding it.
fn host_of(plan: &Overview<'_>) -> Result<Option<String>> {
    const KEY: &str = "server.address";
    let Some(written) = plan.environment.get::<String>(KEY)? else { return Ok(None) };
    let host = written.trim().trim_matches(['[', ']']);
    let without_zone = host.split_once('%').map_or(host, |(address, _)| address);
    let is_name =
        !host.is_empty() && host.chars().all(|c| c.is_alphanumeric() || ".-_".contains(c));
    if is_name || without_zone.parse::<IpAddr>().is_ok() {
        return Ok(Some(host.to_owned()));
    }
    let (shown, source) =
        (wording::excerpt(&written), plan.environment.source_of(KEY).unwrap_or_default());
    Err(Problem::invalid(format_args!("`{KEY}` is `{shown}`, which is no IP address or host name"))
        .fact(format_args!("it comes from {source}"))
        .help("write one such as `0.0.0.0`, and the port as `server.port`")
        .into())
}

fn has_customizers(plan: &Overview<'_>) -> bool {
    (plan.has_bean)(TypeId::of::<dyn RouterCustomizer>())
}

pub(crate) fn check(plan: &Overview<'_>) -> Vec<Problem> {
    let mut problems = Vec::new();
    if !plan.entries.is_empty() || has_customizers(plan) {
        let serves = Settings::of(plan, &mut problems).is_some();
        problems.extend(mappings(plan, &[], &mut Vec::new()).iter().filter_map(Mapping::misfit));
        problems.extend(plan.environment.misspellings(&["ioc.health.path", "ioc.health.timeout"]));
        if serves {
            let keys = ["server.address", "server.port", "server.header-timeout"];
            problems.extend(plan.environment.misspellings(&keys));
        }
    }
    problems
}

pub(crate) struct Server {
    address: SocketAddr,
    /// The listener and the connections.
    connections: TaskTracker,
    scopes: TaskTracker,
    /// Cuts every connection, should the whole application be dropped too.
    cut: DropGuard,
}

/// What the listener and each connection need.
#[derive(Clone)]
struct Shared {
    router: Router,
    header_timeout: Duration,
    shutdown: Shutdown,
    cut: CancellationToken,
}

impl Server {
    /// It takes connections until a shutdown is requested. `None` if there is nothing to serve.
    pub(crate) async fn start(context: &ApplicationContext) -> Result<Option<Self>> {
        let mut problems = Vec::new();
        let settings = host::overview(context, |plan| Settings::of(plan, &mut problems));
        Error::check(problems)?;
        let Some(Settings { host, port, header_timeout }) = settings else { return Ok(None) };
        let (connections, scopes, cut) =
            (TaskTracker::new(), TaskTracker::new(), CancellationToken::new());
        let router = router::build(context, &context.get_all_async().await?, scopes.clone())?;

        let bound = TcpListener::bind((host.as_str(), port)).await;
        let (address, listener) =
            bound.and_then(|listener| Ok((listener.local_addr()?, listener))).map_err(|error| {
                Problem::new(
                    ErrorKind::TaskFailed,
                    format_args!("cannot listen on {host}:{port}: {error}"),
                )
                .help("set `server.address` and `server.port`")
                .caused_by(error.into())
            })?;
        let shared =
            Shared { router, header_timeout, shutdown: Shutdown::of(context), cut: cut.clone() };
        connections.spawn(
            cut.clone().run_until_cancelled_owned(shared.accept(listener, connections.clone())),
        );
        connections.close();
        scopes.close();
        Ok(Some(Self { address, connections, scopes, cut: cut.drop_guard() }))
    }

    pub(crate) fn address(&self) -> SocketAddr {
        self.address
    }

    /// Waits for the requests that are under way, and for their scopes to close.
    pub(crate) async fn drain(self, limit: Duration) -> Option<Problem> {
        let Self { connections, scopes, cut, .. } = self;
        let drained = || async {
            connections.wait().await;
            scopes.wait().await;
        };
        timeout(limit, drained()).await.err()?;
        let open = connections.len().max(scopes.len());
        drop(cut);
        _ = timeout(CANCELLATION, drained()).await;
        let summary = format!(
            "the server did not drain within {limit:?}, and the requests still open were cancelled: {open}"
        );
        Some(Problem::new(ErrorKind::TaskFailed, summary).help(
            "end a stream when its bean's `Shutdown` is requested, or raise `ioc.shutdown.timeout`",
        ))
    }
}

impl Shared {
    async fn accept(self, mut listener: TcpListener, connections: TaskTracker) {
        loop {
            // axum's `accept` waits and tries again when it runs out of descriptors.
            let (stream, peer) = tokio::select! {
                biased;
                () = self.shutdown.requested() => return,
                accepted = Listener::accept(&mut listener) => accepted,
            };
            connections.spawn(
                self.cut.child_token().run_until_cancelled_owned(self.clone().serve(stream, peer)),
            );
        }
    }

    /// A connection's errors are the client's own, and hyper has answered those that it can.
    async fn serve(self, stream: TcpStream, peer: SocketAddr) {
        _ = stream.set_nodelay(true);
        let has_asked = Arc::new(AtomicBool::new(false));
        let (router, asked) = (self.router, Arc::clone(&has_asked));
        let service = hyper::service::service_fn(move |mut request| {
            asked.store(true, Ordering::Relaxed);
            request.extensions_mut().insert(ConnectInfo(peer));
            router.clone().call(request)
        });
        let mut builder = http1::Builder::new();
        builder
            .timer(TokioTimer::new())
            .header_read_timeout(Some(self.header_timeout).filter(|limit| !limit.is_zero()));
        let mut connection =
            pin!(builder.serve_connection(TokioIo::new(stream), service).with_upgrades());
        tokio::select! {
            biased;
            _ = &mut connection => return,
            () = self.shutdown.requested() => connection.as_mut().graceful_shutdown(),
        }
        // hyper would wait for the rest of a first request's headers.
        if has_asked.load(Ordering::Relaxed) {
            _ = connection.await;
        }
    }
}
