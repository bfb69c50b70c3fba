//! A notes service on loopback, over SQLite. It needs no set-up.
//!
//! ```text
//! cargo run --example service
//! curl -N localhost:8080/events &
//! curl -H 'content-type: application/json' -H 'x-user: kim' -d '{"text": "hello"}' localhost:8080/notes
//! curl localhost:8080/notes/1 localhost:8080/health/ready
//! ```

mod database;
mod feed;
mod notes;
#[cfg(test)]
mod tests;
mod web;

use ioc_core::prelude::*;

#[tokio::main]
async fn main() -> std::process::ExitCode {
    // Beside `.args(std::env::args_os())`, this adds `--explain` and `--graph`.
    ioc_examples::with_command_line(application()).run().await
}

/// The tests start from this too.
fn application() -> ContextBuilder {
    ApplicationContext::builder()
        .scan()
        .strict(true)
        .config_text("application.toml", include_str!("../../config/service/application.toml"))
        .env_prefix("NOTES")
}
