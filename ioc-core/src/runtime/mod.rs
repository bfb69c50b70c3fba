//! The run time: where beans are kept, how they are built, and how they are destroyed.
//!
//! | Room | Files, each using only those before it |
//! |---|---|
//! | waiting | `trail`, `waits`, `gate` |
//! | storage | `cell`, `store`, `state`, `home`, `attachments`, `shortcuts`, `container`, `chain` |
//! | one bean | `handle`, `supply`, `construct`, `made`, `make`, `forwarding`, `initialize`, `listeners` |
//! | teardown | `order`, `chores`, `close`, `admission` |
//! | creation | `create`, `look_up`, `lazy`, `publish`, `threads`, `start` |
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
mod construct;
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
mod made;
mod make;
mod order;
mod post_processor;
pub(crate) mod publish;
mod shortcuts;
mod start;
mod state;
mod store;
mod supply;
mod threads;
mod timing;
mod trail;
mod waits;

pub(crate) use chain::{ScopeChain, dropped};
pub(crate) use container::Container;
pub(crate) use handle::Handle;
pub(crate) use home::{Pinned, Scope};
pub use post_processor::{BeanInstance, BeanPostProcessor};
pub(crate) use start::{Manner, start, start_async};
pub(crate) use threads::build_on_threads;
pub(crate) use waits::Mode;
#[cfg(feature = "tokio")]
pub(crate) use {attachments::Attachment, start::build_eager_beans};
