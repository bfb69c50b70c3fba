#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
struct Cache {
    #[init]
    entries: std::rc::Rc<String>,
}

fn main() {}
