#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
struct Pool;

impl Pool {
    #[pre_destroy]
    fn close(&self) {}
}

fn main() {}
