//! The closer: whoever takes a context or a scope through the phases of [`state`](super::state).

use std::time::Duration;

use super::chain::ScopeChain;
use super::chores::{announcements, awaits, hooks_of, refusal, take, unfinished};
use super::home::Chore;
use super::order::dependencies_first;
use super::state::Phase;
use super::trail;
use super::waits::Mode;
use crate::error::{Error, ErrorKind, Problem, Result, log_warning};
use crate::support::future::{BoxFuture, now, unless};
use crate::support::{PushAll, ToVec};

/// What a closer does about a chore that must be awaited.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Patience {
    Await,
    /// It parks the close, for `close_async` to go on with.
    Refuse,
    /// It warns, and leaves a note for later calls to report.
    Skip,
}

/// How long each chore may be awaited, by a timer that the core does not have.
#[derive(Clone, Copy)]
pub(crate) struct TimeLimit {
    pub(crate) duration: Duration,
    pub(crate) sleep: fn(Duration) -> BoxFuture<'static, ()>,
}

/// `close()`. If it is known from the start that something must be awaited, it closes nothing.
#[inline]
pub(crate) fn close(chain: ScopeChain<'_>) -> Result<()> {
    if is_closed_at_once(chain) { Ok(()) } else { close_in_steps(chain) }
}

#[inline]
fn is_closed_at_once(chain: ScopeChain<'_>) -> bool {
    chain.scope.is_some_and(|scope| scope.home.state.close_if_idle())
}

fn close_in_steps(chain: ScopeChain<'_>) -> Result<()> {
    let (home, state) = (chain.home(), chain.home().state.now());
    if !state.has_reached(Phase::Announcing)
        && (chain.scope.is_none() || state.has_chores() || state.has_builds())
    {
        let is_stuck = state.has_suspending_builds() && !is_in_a_constructor();
        let hooks = home.store.latest_first().flat_map(|(id, _)| hooks_of(chain, id));
        let chores = announcements(chain)
            .into_iter()
            .chain(hooks)
            .chain(is_stuck.then_some(Chore::Drain))
            .to_vec();
        if chores.iter().any(|&chore| awaits(chain, chore)) {
            return Err(refusal(chain, &chores)
                .help("use `close_async`; nothing has been closed")
                .into());
        }
    }
    close_now(chain, Patience::Refuse)
}

pub(crate) async fn close_async(chain: ScopeChain<'_>, limit: Option<TimeLimit>) -> Result<()> {
    match Closer::claim(chain, Patience::Await, false) {
        Some(closer) => closer.finish(limit).await,
        None => report_skipped(chain),
    }
}

/// Closes where nobody is there to hear of failures, or to await.
pub(crate) fn abandon(chain: ScopeChain<'_>) {
    drop(Closer::claim(chain, Patience::Skip, true));
}

pub(super) fn close_now(chain: ScopeChain<'_>, patience: Patience) -> Result<()> {
    match Closer::claim(chain, patience, false) {
        Some(mut closer) => closer.finish_now(),
        None => report_skipped(chain),
    }
}

/// A hook or a constructor does not wait, since closing may be waiting for it.
pub(crate) async fn wait_until_closed(chain: ScopeChain<'_>, mode: Mode) {
    if !chain.home().is_closed_by_caller() && !is_in_a_constructor() {
        chain
            .home()
            .state
            .wait(&chain.container.waits, mode, |now| now.has_reached(Phase::Closed))
            .await;
    }
}

fn is_in_a_constructor() -> bool {
    trail::find(|footprint| footprint.bean.is_some()).is_some()
}

fn report_skipped(chain: ScopeChain<'_>) -> Result<()> {
    let Some(notes) = chain.home().notes_if_any() else { return Ok(()) };
    Error::check(notes.skipped.clone().into_iter().to_vec())
}

/// If it is dropped before its end, it finishes all that needs no awaiting.
pub(super) struct Closer<'a> {
    chain: ScopeChain<'a>,
    patience: Patience,
    /// What is left of this phase, the next chore last.
    agenda: Vec<Chore>,
    /// The chore that is being awaited.
    current: Option<Chore>,
    problems: Vec<Problem>,
    /// Whether it has reached `Closed`, or left the rest to another.
    is_relieved: bool,
}

impl<'a> Closer<'a> {
    fn claim(chain: ScopeChain<'a>, patience: Patience, is_by_drop: bool) -> Option<Self> {
        if is_closed_at_once(chain) {
            return None;
        }
        let first = if chain.scope.is_none() { Phase::Announcing } else { Phase::Draining };
        let before = chain.home().state.claim(first, is_by_drop)?;
        if chain.scope.is_none() {
            chain.container.shortcuts.bar();
            chain.container.attachments.tell_of_closing();
        }
        let mut closer = Self::attending(chain, patience);
        if before.has_reached(Phase::Announcing) {
            closer.agenda = chain
                .home()
                .notes_if_any()
                .map(|mut notes| std::mem::take(&mut notes.agenda))
                .unwrap_or_default();
        } else if before.is_in(Phase::Open) && first == Phase::Announcing {
            closer.agenda.push_all(announcements(chain).into_iter().rev());
        }
        Some(closer)
    }

    /// For one whom the state already names as its closer.
    pub(super) fn attending(chain: ScopeChain<'a>, patience: Patience) -> Self {
        Self {
            chain,
            patience,
            agenda: Vec::new(),
            current: None,
            problems: Vec::new(),
            is_relieved: false,
        }
    }

    pub(super) async fn finish(mut self, limit: Option<TimeLimit>) -> Result<()> {
        if let Some(first) = self.next() {
            Box::pin(trail::carried(self.run(first, limit))).await;
        }
        self.outcome()
    }

    fn finish_now(&mut self) -> Result<()> {
        if let Some(first) = self.next() {
            let _trail = trail::Restore::here();
            now(Box::pin(self.run(first, None)).as_mut());
        }
        self.outcome()
    }

    fn outcome(&mut self) -> Result<()> {
        Error::check(std::mem::take(&mut self.problems))
    }

    /// Makes every move that needs no listener, hook or wait, and returns the first chore that does.
    fn next(&mut self) -> Option<Chore> {
        let (chain, home) = (self.chain, self.chain.home());
        while !self.is_relieved {
            let state = home.state.now();
            match self.agenda.pop() {
                Some(Chore::Retire(id)) => {
                    home.store.cell(id).into_iter().for_each(|cell| cell.retire())
                }
                Some(chore) => return Some(chore),
                None if state.is_in(Phase::Draining) && state.has_builds() => {
                    return Some(Chore::Drain);
                }
                None if state.is_in(Phase::Destroying) => self.shut(),
                None => {
                    home.state.advance(&chain.container.waits);
                    if state.is_in(Phase::Draining) && home.state.now().has_chores() {
                        let chores =
                            |id| [Chore::Retire(id)].into_iter().chain(hooks_of(chain, id)).rev();
                        self.agenda
                            .push_all(dependencies_first(chain).into_iter().flat_map(chores));
                    }
                }
            }
        }
        None
    }

    /// The move to `Closed`.
    fn shut(&mut self) {
        let (container, home) = (self.chain.container, self.chain.home());
        home.store.latest_first().for_each(|(_, cell)| cell.retire());
        for early in container.early.iter().rev().filter(|_| self.chain.scope.is_none()) {
            self.problems.push_all(
                close(ScopeChain::of(early)).err().into_iter().flat_map(Error::into_problems),
            );
        }
        self.is_relieved = true;
        home.state.advance(&container.waits);
        home.unpin_all();
    }

    async fn run(&mut self, first: Chore, limit: Option<TimeLimit>) {
        trail::push(self.chain.container.footprint(self.chain.home().state.key(), None));
        let mut next = Some(first);
        while let Some(chore) = next {
            let must_await = self.patience != Patience::Await && awaits(self.chain, chore);
            match (chore, self.patience) {
                (Chore::Drain, _) if is_in_a_constructor() => self.hand_over(),
                (_, Patience::Refuse) if must_await => self.park(chore),
                (Chore::Drain, _) if must_await => self.hand_over(),
                _ if must_await => self.note_skipped(
                    chore,
                    "was skipped, because a drop or a cancellation cannot await",
                ),
                _ => {
                    self.current = Some(chore);
                    let mode =
                        if self.patience == Patience::Await { Mode::Async } else { Mode::Sync };
                    let outcome = unless(
                        limit.map(|limit| (limit.sleep)(limit.duration)),
                        take(self.chain, chore, mode),
                    )
                    .await;
                    self.current = None;
                    match outcome {
                        Some(outcome) => self.problems.push_all(outcome.err()),
                        None => self.note_overrun(
                            chore,
                            limit.map(|limit| limit.duration).unwrap_or_default(),
                        ),
                    }
                }
            }
            next = self.next();
        }
    }

    fn note_skipped(&self, chore: Chore, fate: &str) {
        if let Some(problem) = unfinished(self.chain, chore, fate) {
            let problem = problem.help("use `close_async`, and await it to its end");
            log_warning(&problem);
            self.chain.home().notes().skipped.push(problem);
        }
    }

    fn note_overrun(&mut self, chore: Chore, limit: Duration) {
        self.problems.push_all(unfinished(
            self.chain,
            chore,
            &format!("was cancelled after {limit:?}"),
        ));
        // Nothing is destroyed under a running constructor, so the last one will do it.
        if matches!(chore, Chore::Drain) {
            let summary = format!(
                "no bean was destroyed, since a constructor was still running after {limit:?}"
            );
            self.problems.push(Problem::new(ErrorKind::DestructionFailed, summary));
            self.hand_over();
        }
    }

    fn hand_over(&mut self) {
        self.is_relieved = self.chain.home().state.hand_over();
    }

    fn park(&mut self, chore: Chore) {
        let help = "use `close_async`, which goes on from here";
        self.problems.insert(0, refusal(self.chain, &[chore]).help(help));
        self.agenda.push_all((!matches!(chore, Chore::Drain)).then_some(chore));
        self.chain.home().notes().agenda = std::mem::take(&mut self.agenda);
        self.chain.home().state.park();
        self.is_relieved = true;
    }
}

impl Drop for Closer<'_> {
    fn drop(&mut self) {
        if !self.is_relieved {
            self.current
                .take()
                .into_iter()
                .for_each(|chore| self.note_skipped(chore, "was cancelled before its end"));
            self.patience = Patience::Skip;
            self.finish_now().unwrap_or_else(log_warning);
        }
    }
}
