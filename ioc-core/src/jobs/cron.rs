//! A cron expression in a time zone.

use std::time::Duration;

use croner::Cron;
use croner::parser::{CronParser, FixedTimeRule, Seconds, Year};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::context::host::Entry;
use crate::env::Environment;
use crate::error::{ErrorKind, Problem, wording};

/// A timer does not notice that the clock was set, or that the machine slept.
const LONGEST_SLEEP: Duration = Duration::from_secs(60);

pub(super) struct Calendar {
    cron: Cron,
    zone: TimeZone,
    /// When the last run was due. No run is due twice, even if the clock is set back.
    last: Option<Timestamp>,
}

/// The wall clock. It follows tokio's where a test has paused that and moved it on.
pub(super) fn now() -> Timestamp {
    let ahead =
        tokio::time::Instant::now().into_std().saturating_duration_since(std::time::Instant::now());
    Timestamp::now().saturating_add(ahead).unwrap_or(Timestamp::MAX)
}

impl Calendar {
    /// `None` for `-`.
    pub(super) fn of(
        entry: &Entry,
        environment: &Environment,
    ) -> Result<Option<Self>, Vec<Problem>> {
        let invalid = |fault: String| entry.problem(ErrorKind::InvalidDefinition, fault);
        let cron = entry.setting::<String>(environment, "cron").and_then(|text| {
            let text = text.as_deref().map(str::trim).filter(|text| *text != "-");
            let parsed = text.map(|text| {
                parse(text).map_err(|why| {
                    format!("has the cron expression `{}`: {why}", wording::excerpt(text))
                })
            });
            parsed.transpose().map_err(|fault| {
                invalid(fault)
                    .help("write `[second] minute hour day month weekday`, or `-` for never")
            })
        });
        let zone = entry.setting::<String>(environment, "zone").and_then(|name| {
            let Some(name) = name.as_deref().map(str::trim).filter(|name| !name.is_empty()) else {
                return Ok(TimeZone::system());
            };
            TimeZone::get(name).map_err(|_| {
                let known =
                    Vec::from_iter(jiff::tz::db().available().map(|known| known.to_string()));
                invalid(format!("has the unknown time zone `{}`", wording::excerpt(name)))
                    .suggest(name, known)
            })
        });
        match (cron, zone) {
            (Ok(cron), Ok(zone)) => Ok(cron.map(|cron| Self { cron, zone, last: None })),
            (cron, zone) => Err(cron.err().into_iter().chain(zone.err()).collect()),
        }
    }

    /// Waits for the next run. False if there is none.
    pub(super) async fn next(&mut self, clock: impl Fn() -> Timestamp) -> bool {
        let after = self
            .last
            .map_or_else(&clock, |last| last.max(clock()))
            .to_zoned_datetime(self.zone.clone());
        let Ok(due) = self.cron.find_next_occurrence(&after, false).map(|due| due.timestamp())
        else {
            return false;
        };
        while let Ok(rest) = Duration::try_from(due.duration_since(clock()))
            && !rest.is_zero()
        {
            tokio::time::sleep(rest.min(LONGEST_SLEEP)).await;
        }
        self.last = Some(due);
        true
    }
}

/// With six fields a day must match both its fields, as in Spring. With five, either, as in Unix.
fn parse(text: &str) -> Result<Cron, String> {
    let parser = CronParser::builder()
        .seconds(Seconds::Optional)
        .year(Year::Disallowed)
        .dom_and_dow(text.split_whitespace().count() == 6)
        .sloppy_ranges(true)
        .fixed_time_rule(FixedTimeRule::NoWildcard);
    let parser = parser.build();
    let cron = parser.parse(text).map_err(|error| match bad_field(&parser, text) {
        Some((name, field)) => format!("its {name} cannot be `{}`", wording::excerpt(field)),
        None => error.to_string(),
    })?;
    let first = cron.find_next_occurrence(&now().to_zoned_datetime(TimeZone::UTC), false);
    first.map(|_| cron).map_err(|_| "no day ever matches it".to_owned())
}

/// The parser does not say which it is, so each is tried alone.
fn bad_field<'a>(parser: &CronParser, text: &'a str) -> Option<(&'static str, &'a str)> {
    const NAMES: [&str; 6] = ["second", "minute", "hour", "day", "month", "weekday"];
    let fields = Vec::from_iter(text.split_whitespace());
    let first = NAMES.len().checked_sub(fields.len()).filter(|&skipped| skipped < 2)?;
    (first..).zip(fields).find_map(|(place, field)| {
        let mut alone = ["*"; NAMES.len()];
        alone[place] = field;
        parser.parse(&alone.join(" ")).is_err().then_some((NAMES[place], field))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The local times of the first runs, each of which takes a while.
    async fn runs<const N: usize>(expression: &str, from: &str, takes_minutes: u64) -> [String; N] {
        let (zone, from): (_, Timestamp) =
            (TimeZone::get("Europe/Oslo").unwrap(), from.parse().unwrap());
        let began = tokio::time::Instant::now();
        let clock = || from.checked_add(began.elapsed()).unwrap();
        let mut calendar =
            Calendar { cron: parse(expression).unwrap(), zone: zone.clone(), last: None };
        let mut runs = [const { String::new() }; N];
        for run in &mut runs {
            assert!(calendar.next(clock).await);
            *run = clock().to_zoned_datetime(zone.clone()).strftime("%d %H:%M:%S%z").to_string();
            tokio::time::sleep(Duration::from_secs(60 * takes_minutes)).await;
        }
        runs
    }

    #[tokio::test(start_paused = true)]
    async fn a_time_that_spring_skips_runs_when_the_gap_ends() {
        let from = "2026-03-28T00:00:00.25Z";
        assert_eq!(
            runs("0 30 2 * * *", from, 0).await,
            ["28 02:30:00+0100", "29 03:00:00+0200", "30 02:30:00+0200"]
        );
        assert_eq!(
            runs("30 * * * *", "2026-03-29T00:00Z", 0).await,
            ["29 01:30:00+0100", "29 03:30:00+0200"]
        );
    }

    #[tokio::test(start_paused = true)]
    async fn a_time_that_autumn_repeats_runs_once() {
        for minutes in [0, 45] {
            let ran = runs("0 30 2 * * *", "2026-10-24T00:00Z", minutes).await;
            assert_eq!(ran, ["24 02:30:00+0200", "25 02:30:00+0200", "26 02:30:00+0100"]);
        }
        assert_eq!(
            runs("30 * * * *", "2026-10-25T00:00Z", 0).await,
            ["25 02:30:00+0200", "25 02:30:00+0100", "25 03:30:00+0100"]
        );
    }

    #[tokio::test(start_paused = true)]
    async fn missed_runs_are_not_made_up() {
        assert_eq!(
            runs("0 0/10 * ? * *", "2026-01-01T00:05Z", 25).await,
            ["01 01:10:00+0100", "01 01:40:00+0100"]
        );
    }

    #[tokio::test(start_paused = true)]
    async fn the_number_of_fields_says_how_days_combine() {
        assert_eq!(runs("0 0 0 13 * FRI", "2026-02-01T00:00Z", 0).await, ["13 00:00:00+0100"]);
        assert_eq!(runs("0 0 13 * FRI", "2026-02-01T00:00Z", 0).await, ["06 00:00:00+0100"]);
    }
}
