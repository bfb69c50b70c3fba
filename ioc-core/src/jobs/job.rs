//! A method that takes nothing but its singleton, and perhaps a `Shutdown`.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::sync::Arc;

use tokio::task::JoinError;

use super::blocking::BlockingCalls;
use super::shutdown::{Shutdown, time_limit};
use super::timetable::Timetable;
use crate::context::ApplicationContext;
use crate::context::host::{self, Entry, Overview};
use crate::error::wording::with_causes;
use crate::error::{BoxError, Error, ErrorKind, Problem};
use crate::support::future::{BoxFuture, catch_panic};

/// The payload of an entry point.
pub struct Job {
    pub role: Role,
    pub is_async: bool,
    pub call: fn(JobCall) -> BoxFuture<'static, Result<(), BoxError>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Task,
    Schedule,
    HealthCheck,
}

/// What generated code makes one call from.
pub struct JobCall {
    context: ApplicationContext,
    entry: Entry,
    pub shutdown: Shutdown,
}

impl Job {
    /// A panic is a failure like any other.
    pub(crate) async fn run(
        &self,
        context: &ApplicationContext,
        entry: &Entry,
        shutdown: Shutdown,
    ) -> Result<(), Problem> {
        let call = JobCall { context: context.clone(), entry: entry.clone(), shutdown };
        match catch_panic((self.call)(call)).await {
            Ok(Ok(())) => Ok(()),
            Ok(Err(error)) => Err(entry
                .problem(ErrorKind::TaskFailed, format_args!("failed: {}", with_causes(&*error)))
                .caused_by(error)),
            Err(message) => {
                Err(entry.problem(ErrorKind::TaskFailed, format_args!("panicked: {message}")))
            }
        }
    }
}

impl JobCall {
    pub async fn receiver<T: ?Sized + 'static>(&self) -> Result<Arc<T>, Error> {
        host::receiver(&self.context, None, &self.entry).await
    }

    pub async fn blocking(
        self,
        work: impl FnOnce() -> Result<(), BoxError> + Send + 'static,
    ) -> Result<(), BoxError> {
        let outcome = host::attachment::<BlockingCalls>(&self.context).run(&self.entry, work).await;
        match outcome.map_err(JoinError::try_into_panic) {
            Ok(outcome) => outcome,
            Err(Ok(panic)) => std::panic::resume_unwind(panic),
            Err(Err(cancelled)) => Err(cancelled.into()),
        }
    }
}

pub(crate) fn check(plan: &Overview<'_>) -> Vec<Problem> {
    let mut problems = Vec::new();
    for entry in &plan.entries {
        let Some(job) = entry.payload::<Job>() else { continue };
        if !entry.is_of_a_singleton() {
            let problem = entry.problem(ErrorKind::InvalidDefinition, "has no one bean to run on");
            problems.push(
                problem
                    .help("move it to a singleton, which can take a `Provider` or enter a scope"),
            );
        }
        if job.role == Role::Schedule {
            problems.extend(Timetable::of(entry, plan.environment).err().into_iter().flatten());
        }
    }
    if !plan.entries.is_empty() {
        problems
            .extend(time_limit(plan.environment).err().into_iter().flat_map(Error::into_problems));
        problems.extend(plan.environment.misspellings(&["ioc.check", "ioc.shutdown.timeout"]));
    }
    problems
}
