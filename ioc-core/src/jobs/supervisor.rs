//! Starts the tasks and schedules of a context, and stops them in order.

use std::time::Duration;

use tokio::time::{Instant, timeout, timeout_at};
use tokio_util::sync::CancellationToken;
use tokio_util::task::{AbortOnDropHandle, TaskTracker};

use super::job::{Job, Role};
use super::shutdown::Shutdown;
use super::timetable::Timetable;
use crate::context::ApplicationContext;
use crate::context::host::{self, Entry};
use crate::error::{Error, ErrorKind, Problem, Result, log_warning};
use crate::support::{Map, Set};

/// How long a cancelled task is given to reach an `await`, and be dropped there.
const CANCELLATION: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Supervisor {
    running: Vec<Running>,
    tracker: TaskTracker,
}

struct Running {
    entry: Entry,
    turn: CancellationToken,
    handle: AbortOnDropHandle<Result<(), Problem>>,
}

impl Supervisor {
    /// Builds the lazy beans that have tasks or schedules, so that none of these starts before them.
    pub(crate) async fn build_beans(context: &ApplicationContext) -> Result<()> {
        for (entry, _) in jobs(context) {
            host::build_receiver(context, &entry).await?;
        }
        Ok(())
    }

    pub(crate) fn start(&mut self, context: &ApplicationContext) -> Result<()> {
        for (entry, job) in jobs(context) {
            let turn = CancellationToken::new();
            let (shutdown, context, own) =
                (Shutdown::of(context).at(turn.clone()), context.clone(), entry.clone());
            let handle = match job.role {
                Role::Task => self.tracker.spawn(async move {
                    job.run(&context, &own, shutdown.clone())
                        .await
                        .inspect_err(|_| shutdown.request())
                }),
                _ => match Timetable::of(&entry, context.environment()) {
                    Ok(Some(timetable)) => {
                        self.tracker.spawn(repeat(job, context, own, timetable, shutdown))
                    }
                    Ok(None) => continue,
                    Err(problems) => return Error::check(problems),
                },
            };
            self.running.push(Running { entry, turn, handle: AbortOnDropHandle::new(handle) });
        }
        self.tracker.close();
        Ok(())
    }

    /// Returns when nothing is left running.
    pub(crate) async fn idle(&self) {
        self.tracker.wait().await;
    }

    /// Those of a bean stop before those of the beans that it needs. The others stop side by side.
    pub(crate) async fn stop(self, context: &ApplicationContext, limit: Duration) -> Vec<Problem> {
        let (mut running, mut problems) = (self.running, Vec::new());
        if running.is_empty() {
            return problems;
        }
        let needs: Map<_, _> = running
            .iter()
            .map(|it| (it.entry.slot.bean, host::needs(context, &it.entry)))
            .collect();
        // Beans that need each other, through a `Lazy`, stop together.
        let outranks =
            |user: u32, used: u32| needs[&user][used as usize] && !needs[&used][user as usize];
        while !running.is_empty() {
            let beans: Set<_> = running.iter().map(|it| it.entry.slot.bean).collect();
            let wave: Vec<_> = running
                .extract_if(.., |it| !beans.iter().any(|&user| outranks(user, it.entry.slot.bean)))
                .collect();
            problems.extend(stop_together(wave, limit).await);
        }
        problems
    }
}

fn jobs(context: &ApplicationContext) -> Vec<(Entry, &'static Job)> {
    let job = |entry: &Entry| {
        Some((entry.clone(), entry.payload::<Job>().filter(|job| job.role != Role::HealthCheck)?))
    };
    host::overview(context, |plan| plan.entries.iter().filter_map(job).collect())
}

async fn repeat(
    job: &Job,
    context: ApplicationContext,
    entry: Entry,
    mut timetable: Timetable,
    shutdown: Shutdown,
) -> Result<(), Problem> {
    while tokio::select! { biased; () = shutdown.requested() => false, is_due = timetable.next() => is_due }
    {
        job.run(&context, &entry, shutdown.clone()).await.unwrap_or_else(log_warning);
    }
    Ok(())
}

async fn stop_together(wave: Vec<Running>, limit: Duration) -> Vec<Problem> {
    wave.iter().for_each(|it| it.turn.cancel());
    let (began, mut problems, mut cancelled) = (Instant::now(), Vec::new(), Vec::new());
    for Running { entry, mut handle, .. } in wave {
        match timeout(limit.saturating_sub(began.elapsed()), &mut handle).await {
            Ok(Ok(outcome)) => problems.extend(outcome.err()),
            Ok(Err(error)) => problems
                .push(entry.problem(ErrorKind::TaskFailed, format_args!("was lost: {error}"))),
            Err(_) => {
                handle.abort();
                cancelled.push(handle);
                let is_async = entry.payload::<Job>().is_some_and(|job| job.is_async);
                let fate =
                    if is_async { "was cancelled" } else { "was left running on its thread" };
                let problem = entry.problem(
                    ErrorKind::TaskFailed,
                    format_args!("did not stop within {limit:?}, and {fate}"),
                );
                problems.push(problem.help("have it take a `Shutdown` and return when that is requested, or raise `ioc.shutdown.timeout`"));
            }
        }
    }
    let deadline = Instant::now() + CANCELLATION;
    for handle in cancelled {
        _ = timeout_at(deadline, handle).await;
    }
    problems
}
