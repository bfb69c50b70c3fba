//! Compiles and runs every Rust sample in the README and the docs.

macro_rules! pages {
    ($($module:ident: $path:literal,)+) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../", $path))]
            mod $module {}
        )+

        #[test]
        fn every_page_is_listed() {
            for page in std::fs::read_dir("../docs").unwrap() {
                let path = format!("docs/{}", page.unwrap().file_name().display());
                // `.ci/outside` follows that page from `cargo new`, and runs what it gives.
                assert!(!path.ends_with(".md") || path == "docs/service.md" || [$($path),+].contains(&&*path), "{path}");
            }
        }
    };
}

// The README's sample serves until it is stopped, so it is `.ci/outside` that runs it.
pages! {
    readme: "README.md",
    annotations: "docs/annotations.md",
    architecture: "docs/architecture.md",
    asynchrony: "docs/async.md",
    checking: "docs/checking.md",
    configuration: "docs/configuration.md",
    container: "docs/container.md",
    definitions: "docs/definitions.md",
    guide: "docs/guide.md",
    how_to: "docs/how-to.md",
    insight: "docs/insight.md",
    limits: "docs/limits.md",
    performance: "docs/performance.md",
    scopes: "docs/scopes.md",
    spring: "docs/spring.md",
    testing: "docs/testing.md",
    wrapping: "docs/wrapping.md",
    xml: "docs/xml.md",
}
