//! A `.env` file, and its lines as variables and as arguments.
#![no_main]

use std::collections::BTreeMap;

use ioc_core::prelude::*;

fn read(builder: ContextBuilder) {
    if let Ok(context) = builder.build() {
        let environment = context.environment();
        _ = (environment.get::<DataSize>("a"), environment.get::<Vec<String>>("a.b"));
        _ = environment.bind::<BTreeMap<String, serde_json::Value>>("a");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let builder = || ApplicationContext::builder().env_vars([("HOME", "/home")]);
    read(builder().env_file(&file));
    read(builder().env_vars(text.lines().filter_map(|line| line.split_once('='))));
    read(builder().args(text.lines()));
});
