#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

struct Pool;

#[component]
impl Pool {
    #[autowired]
    fn new() -> String {
        String::new()
    }
}

fn main() {}
