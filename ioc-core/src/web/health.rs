//! `/health/live` and `/health/ready`.

use std::time::Duration;

use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use http::{StatusCode, header};
use serde_json::{Value, json};
use tokio_util::task::AbortOnDropHandle;

use super::routes::{as_requested, fault_in};
use crate::context::ApplicationContext;
use crate::context::host::{self, Entry, Overview};
use crate::error::{ErrorKind, Problem, Result, log_warning};
use crate::jobs::{Job, Role, Shutdown};

#[derive(Clone)]
pub(super) struct Health {
    /// Of liveness, and of readiness.
    pub(super) paths: [String; 2],
    limit: Duration,
    checks: Vec<(Entry, &'static Job)>,
}

impl Health {
    /// `None` unless `ioc.health.path` is set.
    pub(super) fn of(plan: &Overview<'_>) -> Result<Option<Self>> {
        const PATH: &str = "ioc.health.path";
        let limit = plan.environment.get("ioc.health.timeout")?.unwrap_or(Duration::from_secs(2));
        let Some(root) = plan.environment.get::<String>(PATH)?.filter(|root| !root.is_empty())
        else {
            return Ok(None);
        };
        let paths = ["live", "ready"].map(|leaf| format!("{}/{leaf}", root.trim_end_matches('/')));
        if let Some(fault) = fault_in(&paths[0]) {
            let source = plan.environment.source_of(PATH).unwrap_or_default();
            return Err(Problem::invalid(format_args!(
                "`{PATH}` gives the path `{}`, {fault}",
                paths[0]
            ))
            .fact(format_args!("it comes from {source}"))
            .into());
        }
        let paths = paths.map(|path| as_requested(&path));
        let check = |entry: &Entry| {
            Some((
                entry.clone(),
                entry.payload::<Job>().filter(|job| job.role == Role::HealthCheck)?,
            ))
        };
        Ok(Some(Self { paths, limit, checks: plan.entries.iter().filter_map(check).collect() }))
    }

    /// Liveness runs no check: a restart would not bring a database back.
    pub(super) fn add_to(self, router: Router, context: &ApplicationContext) -> Router {
        let ([live, ready], for_live, for_ready) =
            (self.paths.clone(), context.clone(), context.clone());
        let is_open = move || host::is_open(&for_live);
        router
            .route(&live, get(async move || report(is_open(), Vec::new())))
            .route(&ready, get(async move || self.readiness(&for_ready).await))
    }

    async fn readiness(&self, context: &ApplicationContext) -> Response {
        let (shutdown, limit) = (Shutdown::of(context), self.limit);
        let start = |(entry, job): &(Entry, &'static Job)| {
            let (context, entry, job, shutdown) =
                (context.clone(), entry.clone(), *job, shutdown.clone());
            AbortOnDropHandle::new(tokio::spawn(async move {
                job.run(&context, &entry, shutdown).await
            }))
        };
        let (began, running) =
            (tokio::time::Instant::now(), Vec::from_iter(self.checks.iter().map(start)));
        let (mut are_up, mut checks) = (true, Vec::new());
        for ((entry, _), handle) in self.checks.iter().zip(running) {
            let outcome = tokio::time::timeout(limit.saturating_sub(began.elapsed()), handle)
                .await
                .ok()
                .and_then(Result::ok);
            let overrun = || {
                Err(entry
                    .problem(ErrorKind::TaskFailed, format_args!("did not end within {limit:?}")))
            };
            let is_up = outcome.unwrap_or_else(overrun).map_err(log_warning).is_ok();
            are_up &= is_up;
            checks.push(
                json!({ "name": entry.point.name, "bean": &*entry.bean, "status": status(is_up) }),
            );
        }
        report(are_up && !shutdown.is_requested(), checks)
    }
}

fn status(is_up: bool) -> &'static str {
    if is_up { "up" } else { "down" }
}

fn report(is_up: bool, checks: Vec<Value>) -> Response {
    let code = if is_up { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    (
        code,
        [(header::CACHE_CONTROL, "no-store")],
        Json(json!({ "status": status(is_up), "checks": checks })),
    )
        .into_response()
}
