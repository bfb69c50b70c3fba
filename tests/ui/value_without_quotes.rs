#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
struct Server {
    #[value(8080)]
    port: u16,
}

fn main() {}
