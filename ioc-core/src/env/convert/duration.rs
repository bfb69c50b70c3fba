//! `30s` and `PT1M30S`.

use std::time::Duration;

use super::FromValue;
use crate::env::ConfigValue;
use crate::error::BoxError;

const MILLISECOND: u128 = 1_000_000;
const SECOND: u128 = 1_000 * MILLISECOND;
const MINUTE: u128 = 60 * SECOND;
const HOUR: u128 = 60 * MINUTE;
const DAY: u128 = 24 * HOUR;

impl FromValue for Duration {
    fn from_value(value: &ConfigValue) -> Result<Self, BoxError> {
        let text = value.text()?.trim().to_ascii_lowercase();
        if text.starts_with('-') {
            return Err("a duration cannot be negative".into());
        }
        let text = text.strip_prefix('+').unwrap_or(&text);
        let nanos = text.strip_prefix('p').map_or_else(|| with_unit(text), iso_8601).ok_or(
            "expected a whole number with a unit (ns, us, ms, s, m, h, d), as in `30s`, or `PT1M30S`",
        )?;
        let seconds = u64::try_from(nanos / SECOND).map_err(|_| "the duration is too long")?;
        Ok(Self::new(seconds, (nanos % SECOND) as u32))
    }
}

fn number(digits: &str) -> Option<u128> {
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().ok())?
}

fn with_unit(text: &str) -> Option<u128> {
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = match &text[digits.len()..] {
        "ns" => 1,
        "us" => 1_000,
        "ms" | "" => MILLISECOND,
        "s" => SECOND,
        "m" => MINUTE,
        "h" => HOUR,
        "d" => DAY,
        _ => return None,
    };
    Some(number(digits)?.saturating_mul(unit))
}

/// What follows the `P`: days, then after a `T` hours, minutes and seconds.
fn iso_8601(text: &str) -> Option<u128> {
    if text.is_empty() || text.ends_with('t') {
        return None;
    }
    let (date, time) = text.split_once('t').unwrap_or((text, ""));
    let mut total: u128 = 0;
    for (mut rest, units) in
        [(date, &[('d', DAY)][..]), (time, &[('h', HOUR), ('m', MINUTE), ('s', SECOND)])]
    {
        for &(letter, unit) in units {
            let Some((amount, after)) = rest.split_once(letter) else { continue };
            let (whole, nanos) = match amount.split_once(['.', ',']) {
                Some((whole, fraction)) if unit == SECOND && fraction.len() <= 9 => {
                    (whole, number(&format!("{fraction:0<9}"))?)
                }
                _ => (amount, 0),
            };
            total = total.saturating_add(number(whole)?.saturating_mul(unit)).saturating_add(nanos);
            rest = after;
        }
        if !rest.is_empty() {
            return None;
        }
    }
    Some(total)
}
