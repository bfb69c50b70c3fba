use ioc_core::prelude::*;

trait Named: Send + Sync {
    fn name(&self) -> String;
}

#[interceptable]
trait Rates: Named {
    fn quote(&self) -> u32;
}

fn main() {}
