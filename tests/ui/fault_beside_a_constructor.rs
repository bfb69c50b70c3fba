#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
struct Pool {
    size: u8,
}

#[component]
impl Pool {
    #[autowired]
    fn new() -> Self {
        Self { size: 1 }
    }

    #[pre_destroy]
    fn close(self) {}
}

fn main() {}
