//! State that a feature keeps once for each context.

#![cfg_attr(not(feature = "tokio"), allow(dead_code, reason = "only features have any"))]

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) trait Attachment: Any + Send + Sync {
    /// The context has begun to close.
    fn closing(&self) {}
}

#[derive(Default)]
pub(crate) struct Attachments(Mutex<Vec<Arc<dyn Attachment>>>);

impl Attachments {
    pub(crate) fn get<A: Attachment + Default>(&self) -> Arc<A> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = all
            .iter()
            .find_map(|it| (Arc::clone(it) as Arc<dyn Any + Send + Sync>).downcast().ok());
        found.unwrap_or_else(|| {
            let new = Arc::<A>::default();
            all.push(Arc::clone(&new) as _);
            new
        })
    }

    pub(super) fn tell_of_closing(&self) {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        all.iter().for_each(|attachment| attachment.closing());
    }
}
