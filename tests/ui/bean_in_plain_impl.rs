#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

struct Network;

impl Network {
    #[bean]
    fn port(&self) -> u16 {
        80
    }
}

fn main() {}
