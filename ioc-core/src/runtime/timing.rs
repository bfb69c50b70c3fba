//! How long each bean took to build.

use std::time::Instant;

use crate::graph::Timing;
use crate::plan::{BeanId, PlannedBean};
use crate::support::Map;
use crate::support::sync::Mutex;

/// Keeps one timing a bean, so it stays bounded however many instances there are.
pub(super) struct Timings {
    epoch: Instant,
    first: Mutex<Map<BeanId, Timing>>,
}

/// Observes one creation: with a clock if timings are recorded, and in a span if `tracing` is on.
pub(super) struct Watch<'a> {
    clock: Option<(&'a Timings, BeanId, Instant)>,
    #[cfg(feature = "tracing")]
    span: tracing::Span,
}

impl Timings {
    pub(super) fn new() -> Self {
        Self { epoch: Instant::now(), first: Mutex::default() }
    }

    fn record(&self, id: BeanId, began: Instant) {
        let timing = Timing { start: began - self.epoch, duration: began.elapsed() };
        self.first.lock().entry(id).or_insert(timing);
    }

    pub(super) fn so_far(&self) -> Map<BeanId, Timing> {
        self.first.lock().clone()
    }
}

impl<'a> Watch<'a> {
    #[cfg_attr(
        not(feature = "tracing"),
        allow(unused_variables, reason = "only the span names the bean")
    )]
    pub(super) fn start(timings: Option<&'a Timings>, id: BeanId, bean: &PlannedBean) -> Self {
        Self {
            clock: timings.map(|timings| (timings, id, Instant::now())),
            #[cfg(feature = "tracing")]
            span: tracing::debug_span!(target: "ioc_core", "create", bean = &*bean.name),
        }
    }

    pub(super) fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        #[cfg(feature = "tracing")]
        let _entered = self.span.enter();
        work()
    }

    /// Watches the rest of the creation, and stops if that succeeds.
    pub(super) async fn until<T, E>(
        self,
        rest: impl Future<Output = Result<T, E>>,
    ) -> Result<T, E> {
        #[cfg(feature = "tracing")]
        let rest = tracing::Instrument::instrument(rest, self.span.clone());
        rest.await.inspect(|_| self.stop())
    }

    #[inline]
    pub(super) fn stop(self) {
        if let Some((timings, id, began)) = self.clock {
            timings.record(id, began);
        }
    }
}
