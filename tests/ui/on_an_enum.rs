#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
enum Mode {
    Fast,
}

fn main() {}
