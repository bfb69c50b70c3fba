//! The run time: where beans are kept, how they are built, and how they are destroyed.
//!
//! | Room | Files, each using only those before it |
//! |---|---|
//! | waiting | `trail`, `waits`, `gate` |
//! | storage | `cell`, `store`, `state`, `home`, `attachments`, `container`, `chain` |
//! | one bean | `handle`, `supply`, `forwarding`, `initialize`, `listeners` |
//! | teardown | `order`, `chores`, `close`, `admission` |
//! | creation | `create`, `look_up`, `lazy`, `publish`, `start` |
//!
//! Creation and teardown are written once, as `async` code. A synchronous call runs that same code
//! with a promise not to suspend: it blocks where an async one would wait, and refuses where a bean
//! would await.

mod admission;
mod attachments;
mod cell;
mod chain;
mod chores;
pub(crate) mod close;
mod container;
pub(crate) mod create;
mod forwarding;
mod gate;
mod handle;
mod home;
mod initialize;
pub(crate) mod lazy;
mod listeners;
pub(crate) mod look_up;
mod order;
mod post_processor;
pub(crate) mod publish;
mod start;
mod state;
mod store;
mod supply;
mod timing;
mod trail;
mod waits;

pub(crate) use chain::{ScopeChain, dropped};
pub(crate) use container::Container;
pub(crate) use handle::Handle;
pub(crate) use home::{Pinned, Scope};
pub use post_processor::{BeanInstance, BeanPostProcessor};
pub(crate) use start::start;
pub(crate) use waits::Mode;
#[cfg(feature = "tokio")]
pub(crate) use {attachments::Attachment, start::build_eager_beans};
