use ioc_core::{axum::*, prelude::*};

#[controller]
struct Notes;

#[controller]
impl Notes {
    #[get_mapping]
    async fn count(&self) -> u32 { 1 }
}

fn main() {}
