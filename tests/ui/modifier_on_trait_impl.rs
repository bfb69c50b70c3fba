#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

trait Clock: Send + Sync {}

#[component]
struct System;

#[component]
#[primary]
impl Clock for System {}

fn main() {}
