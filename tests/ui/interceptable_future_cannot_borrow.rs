use ioc_core::prelude::*;

#[interceptable]
trait Rates: Send + Sync {
    fn quote(&self, currency: &str) -> std::pin::Pin<Box<dyn Future<Output = u32> + Send>>;
}

fn main() {}
