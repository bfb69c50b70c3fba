#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

struct Colour;

#[component]
struct Theme {
    #[value("${colour}")]
    colour: Colour,
}

fn main() {}
