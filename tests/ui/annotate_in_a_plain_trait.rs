use ioc_core::prelude::*;

#[derive(Annotation)]
struct Retry;

trait Rates: Send + Sync {
    #[annotate(Retry)]
    fn quote(&self) -> u32;
}

fn main() {}
