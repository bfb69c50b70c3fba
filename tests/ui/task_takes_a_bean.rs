use ioc_core::prelude::*;

#[controller]
struct Notes;

#[controller]
impl Notes {
    #[background_task]
    async fn work(&self, _notes: std::sync::Arc<Notes>) {}
}

fn main() {}
