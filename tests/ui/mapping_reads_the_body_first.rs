use ioc_core::{axum::*, prelude::*};

#[controller]
struct Notes;

#[controller]
impl Notes {
    #[post_mapping]
    async fn add(&self, _text: String, _notes: Inject<Notes>) {}
}

fn main() {}
