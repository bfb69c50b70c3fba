use ioc_core::prelude::*;

type Later<'a> = std::pin::Pin<Box<dyn Future<Output = u32> + Send + 'a>>;

#[interceptable]
trait Rates: Send + Sync {
    fn quote(&self) -> Later<'_>;
}

fn main() {}
