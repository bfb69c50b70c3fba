#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
struct Server {
    #[init]
    #[value("${port}")]
    port: u16,
}

fn main() {}
