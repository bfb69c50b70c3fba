#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[repository(for(Table))]
struct Table;

fn main() {}
