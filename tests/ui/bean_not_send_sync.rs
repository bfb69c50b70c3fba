#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[bean]
fn cache() -> std::cell::Cell<u8> {
    std::cell::Cell::new(0)
}

fn main() {}
