#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[configuration_properties]
struct Database;

fn main() {}
