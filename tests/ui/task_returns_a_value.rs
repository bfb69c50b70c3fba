use ioc_core::prelude::*;

#[controller]
struct Notes;

#[controller]
impl Notes {
    #[background_task]
    async fn work(&self) -> u32 { 1 }
}

fn main() {}
