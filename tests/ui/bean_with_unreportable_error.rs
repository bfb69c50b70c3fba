#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

struct Oops;

#[bean]
fn port() -> Result<u16, Oops> {
    Err(Oops)
}

fn main() {}
