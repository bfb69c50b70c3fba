#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

struct Clocks;

#[configuration]
impl Clocks {
    #[primary]
    fn clock() -> u8 {
        0
    }
}

fn main() {}
