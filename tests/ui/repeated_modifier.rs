#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
#[scope("prototype")]
#[scope("request")]
struct Clock;

fn main() {}
