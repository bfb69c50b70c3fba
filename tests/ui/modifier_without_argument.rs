#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
#[scope]
struct Clock;

fn main() {}
