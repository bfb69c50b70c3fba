use ioc_core::{axum::*, prelude::*};

#[controller]
struct Notes;

#[controller]
impl Notes {
    #[get_mapping]
    fn list(&self) {}
}

fn main() {}
