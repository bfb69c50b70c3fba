//! A YAML or `.properties` text, bound to the types that buffer their input.
#![no_main]
#![allow(dead_code, reason = "the fields are only written")]

use std::collections::BTreeMap;

use ioc_core::prelude::*;
use serde::Deserialize;

#[derive(Deserialize)]
struct Settings {
    #[serde(default)]
    l: Vec<Tagged>,
    u: Option<Untagged>,
    #[serde(flatten)]
    inner: Option<Inner>,
    #[serde(flatten)]
    rest: BTreeMap<String, u8>,
}

#[derive(Deserialize)]
struct Inner {
    n: u16,
    s: Option<DataSize>,
}

#[derive(Deserialize)]
#[serde(tag = "t", rename_all = "lowercase")]
enum Tagged {
    A { n: i8 },
    B(Box<Settings>),
    C,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Untagged {
    Flag(bool),
    List(Vec<f32>),
    Table(Inner),
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    for name in ["a.yaml", "a.properties"] {
        let builder = ApplicationContext::builder().env_vars([("A_S", "1KB")]);
        if let Ok(context) = builder.config_text(name, text).build() {
            _ = context.environment().bind::<Settings>("a");
        }
    }
});
