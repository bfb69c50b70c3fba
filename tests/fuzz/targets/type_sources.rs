//! Rust source, from which `cargo ioc settings` reads the shape of the type `A`.
#![no_main]
#![allow(dead_code, reason = "these modules are the tool's, and this calls only their readers")]

#[path = "../../../cargo-ioc/src/settings/serde_options.rs"]
mod serde_options;
#[path = "../../../cargo-ioc/src/settings/shape.rs"]
mod shape;
#[path = "../../../cargo-ioc/src/settings/types.rs"]
mod types;

libfuzzer_sys::fuzz_target!(|text: &str| {
    // Only what rustc has compiled is ever read, and it too overflows on nesting without end.
    if text.len() < 1_000 {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        types::Types::read([file.path().to_owned()].into_iter()).shape("app::A", file.path());
    }
});
