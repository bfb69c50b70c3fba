#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component("clock", name = "timer")]
struct Clock;

fn main() {}
