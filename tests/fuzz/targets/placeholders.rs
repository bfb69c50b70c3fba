//! Lines of `key=value`, each then resolved and converted.
#![no_main]

use std::collections::BTreeMap;
use std::time::Duration;

use ioc_core::prelude::*;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let pairs = || text.lines().map(|line| line.split_once('=').unwrap_or(("", line)));
    let builder = pairs()
        .fold(ApplicationContext::builder().env_vars(pairs().take(2)), |builder, (key, value)| {
            builder.property(key, value)
        });
    let Ok(context) = builder.build() else { return };
    let environment = context.environment();
    for (key, value) in pairs().take(8) {
        let resolved = environment.resolve(value);
        assert!(value.contains("${") || resolved.is_ok_and(|resolved| resolved == value));
        _ = (
            environment.get::<Duration>(key),
            environment.get::<Vec<i64>>(key),
            environment.get::<BTreeMap<String, f32>>(key),
        );
    }
});
