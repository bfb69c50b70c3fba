//! TOML, YAML and JSON files.
#![no_main]

mod load;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| [".toml", ".yaml", ".json"]
    .iter()
    .for_each(|extension| load::load(extension, bytes)));
