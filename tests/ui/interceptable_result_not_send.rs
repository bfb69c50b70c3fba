use ioc_core::prelude::*;

#[interceptable]
#[async_trait::async_trait]
trait Rates: Send + Sync {
    async fn quote(&self) -> Result<u32, Box<dyn std::error::Error>>;
}

fn main() {}
