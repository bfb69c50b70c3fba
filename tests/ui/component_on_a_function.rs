#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
fn clock() -> u8 {
    0
}

fn main() {}
