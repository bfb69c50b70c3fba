#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[repository("table", for(Table<u8>, Table<u16>))]
struct Table<T> {
    #[init]
    rows: Vec<T>,
}

fn main() {}
