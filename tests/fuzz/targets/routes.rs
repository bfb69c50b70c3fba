//! A prefix, three paths and a health path, a line each. axum must take all that the check passes.
#![no_main]

use ioc_core::{axum::*, prelude::*};

#[controller]
struct Pages;

#[controller]
#[request_mapping("${prefix:}")]
impl Pages {
    #[get_mapping("${first:/1}")]
    async fn first(&self) {}

    #[get_mapping("${second:/2}")]
    async fn second(&self) {}
}

#[post_mapping("${third:/3}")]
async fn third() {}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let keys = ["prefix", "first", "second", "third", "ioc.health.path"];
    let mut builder = ApplicationContext::builder().scan().env_vars([("A", "1")]);
    for (key, line) in keys.into_iter().zip(text.lines()) {
        builder = builder.property(key, line);
    }
    if let Ok(context) = builder.build() {
        drop(context.router().unwrap());
    }
});
