#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[repository]
struct Table<T> {
    #[init]
    rows: Vec<T>,
}

fn main() {}
