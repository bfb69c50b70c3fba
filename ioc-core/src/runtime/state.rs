//! The state machine of closing, for a context or a scope.
//!
//! ```text
//!            started        close, by a context
//! Starting ──────────▶ Open ───────────────────▶ Announcing    listeners hear `ContextClosed`
//!    │                  │                            │
//!    │ a start fails    │ close, by a scope          ▼
//!    └──────────────────┴──────────────────────▶ Draining      no build begins
//!                                                    │ the last build has ended
//!                                                    ▼
//!                                                Destroying    hooks run, dependents first
//!                                                    │
//!                                                    ▼
//!                                                  Closed
//! ```
//!
//! A scope that has nothing to do goes from `Open` to `Closed` in one step.
//!
//! From `Announcing` to `Destroying`, only the *closer* moves the phase on. There is at most one:
//!
//! ```text
//!          claim                 hand over: it cannot wait for a build
//! Nobody ◀───────▶ Attending ◀───────────────────────────────────────▶ LastBuild
//!   park: a synchronous close meets async work      claim, or that build ends
//! ```
//!
//! The phase, the closer and the number of builds under way are one word, so a build that begins
//! and a close that begins cannot miss each other.

use super::waits::{Mode, Waits};
use crate::support::sync::atomic::{AtomicU64, Ordering};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Phase {
    Starting,
    Open,
    Announcing,
    Draining,
    Destroying,
    Closed,
}

const PHASE: u64 = 0b111;
const ATTENDED: u64 = 1 << 3;
const LEFT_TO_LAST_BUILD: u64 = 1 << 4;
const BY_DROP: u64 = 1 << 5;
const WATCHED: u64 = 1 << 6;
/// A bean has a destroy hook, or a `Lazy` has something to let go of.
const HAS_CHORES: u64 = 1 << 7;
/// The units of two counts: builds that hold their thread, and builds that may be suspended.
const BLOCKING: u64 = 1 << 8;
const SUSPENDING: u64 = 1 << 36;

pub(super) struct State(AtomicU64);

/// The state at one moment.
#[derive(Clone, Copy)]
pub(super) struct Snapshot(u64);

impl Snapshot {
    #[inline]
    pub(super) fn has_reached(self, phase: Phase) -> bool {
        self.0 & PHASE >= phase as u64
    }

    pub(super) fn is_in(self, phase: Phase) -> bool {
        self.0 & PHASE == phase as u64
    }

    pub(super) fn has_builds(self) -> bool {
        self.0 >= BLOCKING
    }

    pub(super) fn has_suspending_builds(self) -> bool {
        self.0 >= SUSPENDING
    }

    pub(super) fn has_chores(self) -> bool {
        self.0 & HAS_CHORES != 0
    }

    pub(super) fn is_by_drop(self) -> bool {
        self.0 & BY_DROP != 0
    }

    fn with(self, phase: Phase) -> u64 {
        self.0 & !PHASE | phase as u64
    }
}

impl State {
    pub(super) fn new(phase: Phase) -> Self {
        Self(AtomicU64::new(phase as u64))
    }

    #[inline]
    pub(super) fn now(&self) -> Snapshot {
        Snapshot(self.0.load(Ordering::Acquire))
    }

    pub(super) fn key(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// Makes a move if it is allowed, and returns the state before it.
    fn change(&self, change: impl Fn(Snapshot) -> Option<u64>) -> Option<Snapshot> {
        self.0
            .fetch_update(Ordering::AcqRel, Ordering::Acquire, |word| change(Snapshot(word)))
            .ok()
            .map(Snapshot)
    }

    pub(super) fn open(&self) {
        self.change(|now| now.is_in(Phase::Starting).then(|| now.with(Phase::Open)));
    }

    /// The caller is a build that is counted in.
    pub(super) fn note_chores(&self) {
        self.0.fetch_or(HAS_CHORES, Ordering::AcqRel);
    }

    /// Takes a scope with no chore, no build and no waiter through all the phases at once.
    #[inline]
    pub(super) fn close_if_idle(&self) -> bool {
        self.0
            .compare_exchange(
                Phase::Open as u64,
                Phase::Closed as u64,
                Ordering::AcqRel,
                Ordering::Relaxed,
            )
            .is_ok()
    }

    /// Counts a build in. Once closing drains, only the closer's own hooks may build.
    #[inline]
    pub(super) fn begin_build(&self, mode: Mode, is_closer: impl Fn() -> bool) -> bool {
        let may_begin = |now: Snapshot| !now.has_reached(Phase::Draining) || is_closer();
        self.change(|now| may_begin(now).then(|| now.0 + unit(mode))).is_some()
    }

    /// Counts a build out. True if its caller is now the closer.
    #[inline]
    pub(super) fn end_build(&self, mode: Mode, waits: &Waits) -> bool {
        let after = Snapshot(self.0.fetch_sub(unit(mode), Ordering::AcqRel) - unit(mode));
        if !after.is_in(Phase::Draining) || after.has_builds() {
            return false;
        }
        waits.wake(self.key());
        self.change(|now| {
            (now.0 & LEFT_TO_LAST_BUILD != 0).then_some(now.0 & !LEFT_TO_LAST_BUILD | ATTENDED)
        })
        .is_some()
    }

    /// Becomes the closer, unless there is one or it is all over. `first` is where an open one goes.
    pub(super) fn claim(&self, first: Phase, is_by_drop: bool) -> Option<Snapshot> {
        self.change(|now| {
            let word = if now.0 & ATTENDED != 0 || now.is_in(Phase::Closed) {
                return None;
            } else if now.is_in(Phase::Starting) {
                now.with(Phase::Draining)
            } else if now.is_in(Phase::Open) {
                now.with(first)
            } else {
                now.0
            };
            Some(word & !LEFT_TO_LAST_BUILD | ATTENDED | if is_by_drop { BY_DROP } else { 0 })
        })
    }

    /// The closer's move to the next phase.
    pub(super) fn advance(&self, waits: &Waits) {
        let after = Snapshot(self.0.fetch_add(1, Ordering::AcqRel) + 1);
        if after.is_in(Phase::Closed) && after.0 & WATCHED != 0 {
            waits.wake(self.key());
        }
    }

    pub(super) fn park(&self) {
        self.0.fetch_and(!ATTENDED, Ordering::AcqRel);
    }

    /// False if no build is left to take over.
    pub(super) fn hand_over(&self) -> bool {
        self.change(|now| now.has_builds().then_some(now.0 & !ATTENDED | LEFT_TO_LAST_BUILD))
            .is_some()
    }

    /// Waits for the end of the builds, or for `Closed`.
    pub(super) async fn wait(&self, waits: &Waits, mode: Mode, has_come: fn(Snapshot) -> bool) {
        let watch = || Snapshot(self.0.fetch_or(WATCHED, Ordering::AcqRel));
        waits.until(self.key(), mode, |_| has_come(watch()).then_some(())).await;
    }
}

fn unit(mode: Mode) -> u64 {
    if mode == Mode::Async { SUSPENDING } else { BLOCKING }
}
