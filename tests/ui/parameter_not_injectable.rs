#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[bean]
fn banner(port: u16) -> String {
    port.to_string()
}

fn main() {}
