//! The events that the container itself publishes.

/// Published when the context has built its eager beans. A listener that fails stops the start.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ContextRefreshed;

/// Published to the beans that exist, before the first of them is destroyed.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ContextClosed;
