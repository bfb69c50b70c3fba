//! A notes service: axum on loopback, over SQLite.
//!
//! ```text
//! cargo run --example service
//! curl -H 'content-type: application/json' -H 'x-user: kim' -d '{"text": "hello"}' localhost:8080/notes
//! curl localhost:8080/notes/1
//! ```

mod database;
mod notes;
#[cfg(test)]
mod tests;
mod web;

use std::net::Ipv4Addr;
use std::process::ExitCode;
use std::time::Duration;

use ioc_core::prelude::*;
use ioc_examples::CommandLine;
use serde::Deserialize;
use tokio::net::TcpListener;

const USAGE: &str = "usage: cargo run --example service -- [--key=value...] \
     [--explain NAME | --graph tree|dot|mermaid|json|html]";

#[configuration_properties("server")]
#[derive(Deserialize)]
struct ServerSettings {
    port: u16,
    grace: Duration,
}

#[tokio::main]
async fn main() -> ExitCode {
    ioc_examples::exit_code(run().await)
}

async fn run() -> Result<(), BoxError> {
    let line = CommandLine::read(USAGE)?;
    if let Some(operand) = line.operands.first() {
        return Err(format!("unexpected argument `{operand}`\n{USAGE}").into());
    }
    let builder = application().args(line.properties);
    match line.inspection {
        Some(inspection) if inspection.shows_timings() => {
            let context = builder.record_timings(true).build_async().await?;
            inspection.print(&context.graph())?;
            Ok(context.close_async().await?)
        }
        Some(inspection) => inspection.print(&builder.validate()?),
        None => serve_until_signal(builder).await,
    }
}

fn application() -> ContextBuilder {
    ApplicationContext::builder()
        .strict(true)
        .scan()
        .config_text("application.toml", include_str!("../../config/service/application.toml"))
        .env_prefix("NOTES")
}

async fn serve_until_signal(builder: ContextBuilder) -> Result<(), BoxError> {
    let signal = shutdown_signal()?;
    let context = builder.build_async().await?;
    let served = async {
        let port = context.get_ref::<ServerSettings>()?.port;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .await
            .map_err(|error| format!("cannot listen on port {port}: {error}"))?;
        println!("listening on http://{}", listener.local_addr()?);
        serve(listener, context.clone(), signal).await
    };
    let served = served.await;
    context.close_async().await?;
    served
}

/// Serves until `stop`, and then until the open requests end or their grace runs out.
async fn serve(
    listener: TcpListener,
    context: ApplicationContext,
    stop: impl Future<Output = ()>,
) -> Result<(), BoxError> {
    let grace = context.get_ref::<ServerSettings>()?.grace;
    let (stop_accepting, stopped) = tokio::sync::oneshot::channel();
    let server = axum::serve(listener, web::routes(context))
        .with_graceful_shutdown(async { _ = stopped.await });
    let deadline = async {
        stop.await;
        _ = stop_accepting.send(());
        tokio::time::sleep(grace).await;
    };
    tokio::select! {
        outcome = server => Ok(outcome?),
        () = deadline => Ok(()),
    }
}

/// Ctrl-C or SIGTERM. The handlers are in place on return, so no signal can slip in before them.
#[cfg(unix)]
fn shutdown_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn shutdown_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}
