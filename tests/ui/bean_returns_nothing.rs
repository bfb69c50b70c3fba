#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[bean]
fn migrate() {}

fn main() {}
