#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component(nmae = "clock")]
struct Clock;

fn main() {}
