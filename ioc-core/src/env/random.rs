//! `${random.uuid}` and its kin.

use std::ops::Range;

/// A new value for the key, or why there can be none; or `None` if the key is not one of these.
pub(super) fn draw(key: &str) -> Option<Result<String, String>> {
    let kind = key.strip_prefix("random.")?;
    let (name, range) = kind.split_at(kind.find(['(', '[']).unwrap_or(kind.len()));
    Some(match (name, range) {
        ("uuid", "") => bits().map(uuid),
        ("value", "") => bits().map(|bits| format!("{bits:032x}")),
        ("int", _) => number(range, i32::MIN.into()..1 << 31),
        ("long", _) => number(range, i64::MIN.into()..1 << 63),
        _ => return None,
    })
}

#[cfg(feature = "config")]
fn bits() -> Result<u128, String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)
        .map_err(|error| format!("the system gives no random numbers: {error}"))?;
    Ok(u128::from_le_bytes(bytes))
}

#[cfg(not(feature = "config"))]
fn bits() -> Result<u128, String> {
    Err("random values need the feature `config` of ioc-core".to_owned())
}

/// Version 4, in the variant of RFC 9562.
fn uuid(bits: u128) -> String {
    let hex = format!("{:032x}", bits & !(0xf << 76 | 0b11 << 62) | 4 << 76 | 0b10 << 62);
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

/// `written` is empty, `(max)` or `(min,max)`, in round or square brackets. `max` is never drawn.
fn number(written: &str, whole: Range<i128>) -> Result<String, String> {
    let range = if written.is_empty() { Some(whole.clone()) } else { range(written) };
    let range = range
        .filter(|range| !range.is_empty() && whole.start <= range.start && range.end <= whole.end)
        .ok_or(
            "expected `(max)` or `(min,max)`, with `min` below `max` and both within the type",
        )?;
    // 128 bits over a range of at most 64 leave no bias that could be seen.
    let offset = bits()? % range.end.abs_diff(range.start);
    Ok((range.start + offset as i128).to_string())
}

fn range(written: &str) -> Option<Range<i128>> {
    let bounds = written[1..].strip_suffix([')', ']'])?;
    let (min, max) = bounds.split_once(',').unwrap_or(("0", bounds));
    Some(min.trim().parse().ok()?..max.trim().parse().ok()?)
}
