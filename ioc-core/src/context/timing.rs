//! How long each bean took to build.

use std::time::Instant;

use crate::graph::Timing;
use crate::plan::BeanId;
use crate::support::Map;
use crate::support::sync::Mutex;

/// Keeps one timing a bean, so it stays bounded however many instances there are.
pub(super) struct Timings {
    epoch: Instant,
    first: Mutex<Map<BeanId, Timing>>,
}

pub(super) struct Timer<'a> {
    timings: &'a Timings,
    bean: BeanId,
    began: Instant,
}

impl Timings {
    pub(super) fn new() -> Self {
        Self { epoch: Instant::now(), first: Mutex::default() }
    }

    pub(super) fn start(&self, bean: BeanId) -> Timer<'_> {
        Timer { timings: self, bean, began: Instant::now() }
    }

    pub(super) fn so_far(&self) -> Map<BeanId, Timing> {
        self.first.lock().clone()
    }
}

impl Timer<'_> {
    pub(super) fn stop(self) {
        let timing =
            Timing { start: self.began - self.timings.epoch, duration: self.began.elapsed() };
        self.timings.first.lock().entry(self.bean).or_insert(timing);
    }
}
