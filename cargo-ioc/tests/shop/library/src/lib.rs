#![allow(dead_code)]

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use ioc_core::prelude::*;
use serde::Deserialize;

pub fn application() -> ContextBuilder {
    let builder = ApplicationContext::builder().scan().env_prefix("SHOP");
    builder.config_text("defaults.toml", include_str!("defaults.toml")).config_dir("config")
}

#[configuration_properties("db")]
#[derive(Deserialize)]
struct Database {
    /// Where the database is.
    url: String,
    /// How many connections to keep.
    #[serde(default = "four")]
    pool_size: u8,
    #[serde(default = "twelve")]
    password_rounds: u8,
    #[serde(default)]
    replicas: BTreeMap<String, Replica>,
    mode: Option<Mode>,
}

fn four() -> u8 {
    4
}

fn twelve() -> u8 {
    12
}

#[derive(Deserialize)]
struct Replica {
    /// How far it may fall behind.
    lag: Duration,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Mode {
    ReadOnly,
    ReadWrite,
}

trait Mailer: Send + Sync {}

#[component(provides(dyn Mailer))]
#[profile("!prod")]
struct Console;
impl Mailer for Console {}

#[service]
struct Orders {
    mailer: Arc<dyn Mailer>,
    /// The most orders a day.
    #[value("${orders.limit:10}")]
    limit: u32,
    #[value("${orders.token:hunter2}")]
    token: String,
    #[init(std::fs::write("built", "").is_ok())]
    is_built: bool,
}

#[cfg(feature = "web")]
#[service]
#[request_mapping("${orders.path:/orders}")]
impl Orders {
    #[get_mapping("/{id}")]
    async fn find(&self) {}

    #[post_mapping]
    async fn place(&self) {}
}
