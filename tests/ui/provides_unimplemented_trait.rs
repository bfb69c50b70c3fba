#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

trait Clock: Send + Sync {}

#[component(provides(dyn Clock))]
struct System;

fn main() {}
