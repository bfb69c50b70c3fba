use ioc_core::prelude::*;

trait Sink<T>: Send + Sync {}

#[component]
struct Drain;

#[component]
impl<T> Sink<T> for Drain {}

fn main() {}
