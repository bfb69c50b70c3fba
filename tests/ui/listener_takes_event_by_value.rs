#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

#[component]
struct Audit;

#[component]
impl Audit {
    #[event_listener]
    fn on(&self, event: String) {}
}

fn main() {}
