use ioc_core::prelude::*;

#[service]
struct Limits {
    #[init] used: u32
    #[value("${most:1}")] most: u32,
}

fn main() {}
