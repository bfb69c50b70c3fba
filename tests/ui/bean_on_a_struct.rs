#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[bean]
struct Clock;

fn main() {}
