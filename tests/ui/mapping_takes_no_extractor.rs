use ioc_core::{axum::*, prelude::*};

#[controller]
struct Notes;

#[controller]
impl Notes {
    #[get_mapping("/{id}")]
    async fn find(&self, _id: u32) {}
}

fn main() {}
