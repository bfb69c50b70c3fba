use ioc_core::prelude::*;

#[interceptable]
trait Counter: Send + Sync {
    fn bump(&mut self);
}

fn main() {}
