#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[primary]
#[lazy]
struct Clock;

fn main() {}
