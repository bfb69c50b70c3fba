//! The request layer, compiled outside `ioc-core`, where only the public API can be reached.

#[path = "../ioc-core/src/axum/mod.rs"]
pub mod integration;
