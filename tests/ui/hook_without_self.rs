#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
struct Pool;

#[component]
impl Pool {
    #[post_construct]
    fn open() {}
}

fn main() {}
