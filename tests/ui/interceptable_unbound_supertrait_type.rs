use ioc_core::prelude::*;

#[interceptable]
trait Keyed: Send + Sync {
    type Id;
}

#[interceptable]
trait Store: Keyed {
    fn remove(&self, id: Self::Id);
}

fn main() {}
