use ioc_core::{axum::*, prelude::*};

#[controller]
struct Notes;

#[controller]
impl Notes {
    #[get_mapping]
    async fn list(&self) {
        let _local = std::rc::Rc::new(0);
        std::future::ready(()).await;
    }
}

fn main() {}
