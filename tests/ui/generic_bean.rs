#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[bean]
fn empty<T>() -> Vec<T> {
    Vec::new()
}

fn main() {}
