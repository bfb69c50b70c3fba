#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
#[primary]
#[fallback]
struct Clock;

fn main() {}
