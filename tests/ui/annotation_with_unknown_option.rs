#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[derive(Annotation)]
#[annotation(inherited)]
struct Route;

#[controller]
#[annotate(Route)]
struct Users;

fn main() {}
