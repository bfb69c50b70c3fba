//! The request layer, compiled outside `ioc-core`, where only the public API can be reached.

#[path = "../ioc-core/src/layer/mod.rs"]
#[allow(unexpected_cfgs, reason = "the features are those of ioc-core")]
pub mod layer;
