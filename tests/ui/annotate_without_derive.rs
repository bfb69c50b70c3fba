#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

struct Route;

#[controller]
#[annotate(Route)]
struct Users;

fn main() {}
