use ioc_core::prelude::*;

struct Client;

impl Client {
    fn shut(self) {}
}

#[bean(destroy = shut)]
fn client() -> Client {
    Client
}

fn main() {}
