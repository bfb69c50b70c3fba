#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
struct Counter {
    count: u32,
}

fn main() {}
