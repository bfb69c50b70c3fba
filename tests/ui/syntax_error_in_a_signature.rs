use ioc_core::prelude::*;

struct Pool;

#[service]
impl Pool {
    #[autowired]
    fn new(#[value("${size}")] _size: ) -> Self { Pool }

    #[post_construct]
    fn open(&self) {}
}

fn main() {}
