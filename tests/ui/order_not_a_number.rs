#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
#[order("first")]
struct Clock;

fn main() {}
