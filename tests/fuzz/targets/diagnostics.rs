//! A fact of a report on the first line, and then the file that `cargo ioc` shows a line of.
#![no_main]
#![allow(dead_code, reason = "these modules are the tool's, and this calls only their readers")]

#[path = "../../../cargo-ioc/src/diagnostic.rs"]
mod diagnostic;
#[path = "../../../cargo-ioc/src/report.rs"]
mod report;
#[path = "../../../cargo-ioc/src/sources.rs"]
mod sources;

use annotate_snippets::Renderer;
use diagnostic::{Diagnostic, Severity};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(end) = bytes.iter().position(|&byte| byte == b'\n') else { return };
    let (fact, folder) = (String::from_utf8_lossy(&bytes[..end]), tempfile::tempdir().unwrap());
    let sources = sources::Sources::new(folder.path(), folder.path(), &folder.path().join("app"));
    for file in ["a.rs", "a.yaml"] {
        std::fs::write(folder.path().join(file), &bytes[end + 1..]).unwrap();
        let location = format!("{file}:2");
        let problem = report::Problem {
            kind: "Conversion".into(),
            summary: fact.to_string(),
            facts: vec![format!("{fact} {location}"), format!("{fact} ({file}:1)")],
            hints: vec![fact.to_string()],
            location: Some(location.clone()),
            lacking: None,
        };
        Diagnostic::new(&problem, Severity::Error, &sources).to_json(&Renderer::plain(), None);
        sources.line(&location).unwrap().doc();
    }
});
