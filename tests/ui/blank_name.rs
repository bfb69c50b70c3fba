#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[service(" ")]
struct Clock;

fn main() {}
