use ioc_core::prelude::*;

#[interceptable]
trait Rates: Send + Sync {
    fn copy(&self) -> Box<Self>;
}

fn main() {}
