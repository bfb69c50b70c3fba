#![allow(dead_code, unused_variables)]
use ioc_core::prelude::*;

struct Network;

#[configuration]
impl Network {
    #[bean]
    fn port() -> u16 {
        80
    }

    #[bean]
    fn url() -> String {
        format!("localhost:{}", Self::port())
    }
}

fn main() {}
