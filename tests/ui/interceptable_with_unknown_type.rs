use ioc_core::prelude::*;

#[interceptable]
trait Rates: Send + Sync {
    fn quote(&self, currency: Currency) -> u32;
}

fn main() {}
