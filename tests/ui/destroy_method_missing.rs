#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[bean(destroy = close)]
fn port() -> u16 {
    80
}

fn main() {}
