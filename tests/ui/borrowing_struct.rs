#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
struct View<'a> {
    text: &'a str,
}

fn main() {}
