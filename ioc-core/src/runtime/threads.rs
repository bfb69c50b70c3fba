//! Builds the beans of a start on several threads, with the outcome that one thread would have.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::chain::ScopeChain;
use super::create::create_behind;
use crate::error::Problem;
use crate::plan::{BeanId, Index, Lifetime, Plan, Slot};
use crate::support::ToVec;
use crate::support::sync::{Condvar, Mutex, spawn_scoped, thread};

/// One bean. A job's number is its turn on one thread.
struct Job {
    bean: BeanId,
    /// The jobs that wait for it.
    dependents: Vec<usize>,
}

struct Schedule {
    jobs: Vec<Job>,
    /// For each bean, the one that would have needed it first.
    needer: Vec<Option<BeanId>>,
    progress: Mutex<Progress>,
    changed: Condvar,
}

#[derive(Default)]
struct Progress {
    /// For each job, how many it still waits for.
    missing: Vec<usize>,
    ready: BinaryHeap<Reverse<usize>>,
    running: usize,
    /// The earliest job that has failed or panicked. Those before it still run, since one of them may too.
    failure: Option<(usize, thread::Result<Problem>)>,
}

pub(crate) fn build_on_threads(
    chain: ScopeChain<'_>,
    roots: &[Slot],
    threads: usize,
) -> Result<(), Problem> {
    let schedule = Schedule::new(chain.plan(), roots);
    let surroundings = Surroundings::of_this_thread();
    thread::scope(|scope| {
        for _ in 1..threads.min(schedule.jobs.len()) {
            spawn_scoped(scope, || surroundings.enter(|| schedule.work(chain)));
        }
        schedule.work(chain);
    });
    let Some((turn, failure)) = schedule.progress.lock().failure.take() else { return Ok(()) };
    schedule.build_prototypes_before(chain, schedule.jobs[turn].bean)?;
    Err(failure.unwrap_or_else(|panic| resume_unwind(panic)))
}

impl Schedule {
    /// Walks the beans as one thread would build them.
    fn new(plan: &Plan, roots: &[Slot]) -> Self {
        let (mut jobs, mut progress) = (Vec::<Job>::new(), Progress::default());
        let (mut turns, mut needer) =
            (vec![None; plan.initial_len()], vec![None; plan.initial_len()]);
        for root in roots {
            let mut path = vec![(root.bean, plan.bean(root.bean).needs())];
            while let Some((bean, needs)) =
                path.last_mut().filter(|(bean, _)| turns[*bean as usize].is_none())
            {
                let bean = *bean;
                if let Some(next) = needs.find(|&need| turns[need as usize].is_none()) {
                    needer[next as usize] = Some(bean);
                    path.push((next, plan.bean(next).needs()));
                    continue;
                }
                let (turn, waits_for) = (
                    jobs.len(),
                    plan.bean(bean).needs().filter_map(|need| turns[need as usize]).to_vec(),
                );
                waits_for.iter().for_each(|&earlier: &usize| jobs[earlier].dependents.push(turn));
                progress.ready.extend(waits_for.is_empty().then_some(Reverse(turn)));
                progress.missing.push(waits_for.len());
                jobs.push(Job { bean, dependents: Vec::new() });
                turns[bean as usize] = Some(turn);
                path.pop();
            }
        }
        Self { jobs, needer, progress: Mutex::new(progress), changed: Condvar::default() }
    }

    fn work(&self, chain: ScopeChain<'_>) {
        let mut progress = self.progress.lock();
        loop {
            let last = progress.failure.as_ref().map_or(usize::MAX, |(turn, _)| *turn);
            let Some(Reverse(turn)) = progress.ready.pop().filter(|Reverse(turn)| *turn < last)
            else {
                if progress.running == 0 {
                    return self.changed.notify_all();
                }
                progress = self.changed.wait(progress);
                continue;
            };
            progress.running += 1;
            drop(progress);
            let outcome =
                catch_unwind(AssertUnwindSafe(|| self.build(chain, self.jobs[turn].bean).err()));
            progress = self.progress.lock();
            progress.running -= 1;
            match outcome.transpose() {
                None => progress.finish(&self.jobs[turn]),
                Some(failure)
                    if progress.failure.as_ref().is_none_or(|(other, _)| turn < *other) =>
                {
                    progress.failure = Some((turn, failure))
                }
                Some(_) => {}
            }
            self.changed.notify_all();
        }
    }

    fn build(&self, chain: ScopeChain<'_>, id: BeanId) -> Result<(), Problem> {
        match chain.plan().bean(id).slot(id, 0) {
            // Each holder builds its own. Its job only passes on what it waits for.
            slot if slot.lifetime == Lifetime::Prototype => Ok(()),
            slot => create_behind(chain, slot, &|| self.needers(id)).map(drop),
        }
    }

    /// One thread would have built these on its way to the bean that failed, and may have failed there.
    fn build_prototypes_before(
        &self,
        chain: ScopeChain<'_>,
        failed: BeanId,
    ) -> Result<(), Problem> {
        let needers = self.needers(failed);
        for (depth, &needer) in needers.iter().enumerate() {
            let next = needers.get(depth + 1).copied().unwrap_or(failed);
            let needs = chain.plan().bean(needer).prerequisites().map(|edge| edge.target);
            for slot in needs.take_while(|slot| slot.bean != next) {
                if slot.lifetime == Lifetime::Prototype {
                    create_behind(chain, slot, &|| needers[..=depth].to_vec())?;
                }
            }
        }
        Ok(())
    }

    /// The outermost first.
    fn needers(&self, id: BeanId) -> Vec<BeanId> {
        let needer = |id: &BeanId| self.needer[*id as usize];
        let mut needers = std::iter::successors(needer(&id), needer).to_vec();
        needers.reverse();
        needers
    }
}

impl Progress {
    fn finish(&mut self, job: &Job) {
        for &dependent in &job.dependents {
            self.missing[dependent] -= 1;
            if self.missing[dependent] == 0 {
                self.ready.push(Reverse(dependent));
            }
        }
    }
}

/// What a constructor could count on in the thread that called `build`.
struct Surroundings {
    #[cfg(feature = "tokio")]
    runtime: Option<tokio::runtime::Handle>,
    #[cfg(feature = "tracing")]
    tracing: (tracing::Dispatch, tracing::Span),
}

impl Surroundings {
    fn of_this_thread() -> Self {
        Self {
            #[cfg(feature = "tokio")]
            runtime: tokio::runtime::Handle::try_current().ok(),
            #[cfg(feature = "tracing")]
            tracing: (tracing::dispatcher::get_default(Clone::clone), tracing::Span::current()),
        }
    }

    fn enter(&self, work: impl FnOnce()) {
        #[cfg(feature = "tokio")]
        let _runtime = self.runtime.as_ref().map(tokio::runtime::Handle::enter);
        #[cfg(feature = "tracing")]
        let _tracing = (tracing::dispatcher::set_default(&self.tracing.0), self.tracing.1.enter());
        work();
    }
}
