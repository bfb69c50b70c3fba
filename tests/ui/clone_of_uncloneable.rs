#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

struct Settings;

#[component]
struct Server {
    #[autowired(clone)]
    settings: Settings,
}

fn main() {}
