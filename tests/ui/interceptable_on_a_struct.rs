use ioc_core::prelude::*;

#[interceptable]
struct Rates;

fn main() {}
