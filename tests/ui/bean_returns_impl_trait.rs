#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[bean]
fn greeting() -> impl std::fmt::Display {
    "hello"
}

fn main() {}
