use ioc_core::prelude::*;

#[interceptable]
trait Store: Send + Sync {
    fn put<T>(&self, value: T);
}

fn main() {}
