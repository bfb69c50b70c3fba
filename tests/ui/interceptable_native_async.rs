use ioc_core::prelude::*;

#[interceptable]
trait Rates: Send + Sync {
    async fn quote(&self) -> u32;
}

fn main() {}
