#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
struct Pool;

#[component]
impl Pool {
    #[pre_destroy]
    fn close(&mut self) {}
}

fn main() {}
