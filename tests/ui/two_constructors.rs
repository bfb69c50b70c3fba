#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

struct Pool;

#[component]
impl Pool {
    #[autowired]
    fn new() -> Self {
        Self
    }

    #[autowired]
    fn small() -> Self {
        Self
    }
}

fn main() {}
