use ioc_core::prelude::*;

#[interceptable]
trait Rates: Send + Sync {
    const NAME: &str;
}

fn main() {}
