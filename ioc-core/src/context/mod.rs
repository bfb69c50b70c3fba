//! The last stage: instances, scopes and the life cycle.
//!
//! Creation and destruction are written once, as `async` code. A synchronous call runs that same
//! code with a promise not to suspend: it blocks where an async one would wait, and refuses where
//! a bean would await.

mod application;
mod builder;
mod cell;
mod chain;
mod close;
mod create;
mod events;
mod gate;
mod handles;
mod initialize;
mod look_up;
// Inside the crate that declares it, linkme's section counts as unsafe code.
#[cfg(all(test, not(feature = "linkme")))]
mod model_checks;
mod post_processor;
mod prepare;
mod scoped;
mod start;
mod store;
mod supply;
mod timing;
mod trail;

use std::sync::{Arc, OnceLock};

pub use application::ApplicationContext;
pub use builder::ContextBuilder;
pub use events::{ContextClosed, ContextRefreshed, EventPublisher};
pub use handles::{BeanName, ContextRef, Lazy, Provider};
pub use post_processor::{BeanInstance, BeanPostProcessor};
pub use scoped::ScopedContext;

use crate::env::Environment;
use crate::plan::{BeanId, Plan};
use gate::Waits;
use store::Store;
use timing::Timings;

/// What all the handles on one context share.
struct Container {
    plan: Plan,
    environment: Arc<Environment>,
    /// The singletons.
    store: Store,
    waits: Waits,
    /// Unset while they are being built, and if there are none.
    post_processors: OnceLock<Vec<(BeanId, Arc<dyn BeanPostProcessor>)>>,
    timings: Option<Timings>,
    /// The small contexts that own the post-processors of definitions. They close last.
    early: Vec<ApplicationContext>,
}

impl Drop for Container {
    fn drop(&mut self) {
        self.post_processors.take();
        self.store.free(&self.plan);
    }
}

/// Whether a call may suspend.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Sync,
    Async,
}
