use ioc_core::prelude::*;

#[interceptable]
trait Rates: Clone + Send + Sync {}

fn main() {}
