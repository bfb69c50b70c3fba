#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
trait Clock {}

fn main() {}
