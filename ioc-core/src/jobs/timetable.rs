//! When a schedule runs.

use std::time::Duration;

use tokio::time::{Instant, sleep};

#[cfg(feature = "cron")]
use super::cron::{self, Calendar};
use crate::context::host::Entry;
use crate::env::Environment;
use crate::error::{ErrorKind, Problem};

pub(super) enum Timetable {
    Fixed {
        initial_delay: Duration,
        period: Duration,
        /// Whether the period counts from the start of one run to that of the next.
        is_rate: bool,
        /// When the first run began.
        origin: Option<Instant>,
    },
    #[cfg(feature = "cron")]
    Cron(Box<Calendar>),
}

impl Timetable {
    /// `None` for a schedule that is switched off.
    pub(super) fn of(
        entry: &Entry,
        environment: &Environment,
    ) -> Result<Option<Self>, Vec<Problem>> {
        #[cfg(feature = "cron")]
        if entry.point.settings.iter().any(|(name, _)| *name == "cron") {
            return Ok(
                Calendar::of(entry, environment)?.map(|calendar| Self::Cron(Box::new(calendar)))
            );
        }
        let mut problems = Vec::new();
        let [rate, delay, initial_delay] =
            ["fixed_rate", "fixed_delay", "initial_delay"].map(|name| {
                entry
                    .setting::<Duration>(environment, name)
                    .map_err(|problem| problems.push(problem))
                    .ok()
                    .flatten()
            });
        if rate.or(delay) == Some(Duration::ZERO) {
            let problem = entry.problem(
                ErrorKind::InvalidDefinition,
                "has a period of zero, so it would never pause",
            );
            problems.push(
                problem.help("give it a period, or make it a `#[background_task]` with a loop"),
            );
        }
        let (initial_delay, is_rate) = (initial_delay.unwrap_or_default(), rate.is_some());
        let period = rate.or(delay).filter(|_| problems.is_empty()).ok_or(problems)?;
        Ok(Some(Self::Fixed { initial_delay, period, is_rate, origin: None }))
    }

    /// Waits for the next run. The one before it has ended. False if there is none.
    pub(super) async fn next(&mut self) -> bool {
        match self {
            Self::Fixed { initial_delay, origin: origin @ None, .. } => {
                pause(*initial_delay).await;
                *origin = Some(Instant::now());
            }
            Self::Fixed { period, is_rate: false, .. } => pause(*period).await,
            Self::Fixed { period, origin: Some(origin), .. } => {
                // Whatever beats the last run has covered are passed over.
                pause(
                    *period
                        - Duration::from_nanos_u128(
                            origin.elapsed().as_nanos() % period.as_nanos(),
                        ),
                )
                .await;
            }
            #[cfg(feature = "cron")]
            Self::Cron(calendar) => return calendar.next(cron::now).await,
        }
        true
    }
}

/// A timer would round even no time up to its next tick.
async fn pause(duration: Duration) {
    if !duration.is_zero() {
        sleep(duration).await;
    }
}
