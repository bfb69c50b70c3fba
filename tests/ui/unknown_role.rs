#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
#[role(internal)]
struct Clock;

fn main() {}
