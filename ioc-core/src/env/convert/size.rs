//! `10MB`.

use std::fmt;
use std::str::FromStr;

use super::FromValue;
use crate::env::value::ConfigValue;
use crate::error::BoxError;

/// Each is 1,024 times the one before.
const PREFIXES: [&str; 5] = ["", "K", "M", "G", "T"];

/// A number of bytes, written as in Spring Boot: `512`, `64KB` or `10MB`.
///
/// The units are `B`, `KB`, `MB`, `GB` and `TB`, in steps of 1,024. `KiB` and the like mean the same.
///
/// ```
/// use ioc_core::prelude::*;
///
/// let context = ApplicationContext::builder().property("upload.limit", "10MB").build()?;
/// let limit: DataSize = context.environment().get("upload.limit")?.unwrap();
/// assert_eq!(limit.bytes(), 10 * 1024 * 1024);
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DataSize(u64);

impl DataSize {
    /// That many bytes.
    pub const fn from_bytes(bytes: u64) -> Self {
        Self(bytes)
    }

    /// The number of bytes.
    pub const fn bytes(self) -> u64 {
        self.0
    }
}

impl FromStr for DataSize {
    type Err = BoxError;

    fn from_str(text: &str) -> Result<Self, BoxError> {
        const EXPECTED: &str =
            "expected a whole number with a unit (B, KB, MB, GB, TB), as in `10MB`";
        let text = text.trim();
        let digits = text.trim_end_matches(char::is_alphabetic);
        let prefix = match &text[digits.len()..] {
            "" | "B" => Some(""),
            unit => unit
                .strip_suffix("iB")
                .or(unit.strip_suffix('B'))
                .filter(|prefix| !prefix.is_empty()),
        };
        let steps = PREFIXES.iter().position(|known| Some(*known) == prefix).ok_or(EXPECTED)?;
        let number: u128 = digits.trim_end().parse().map_err(|_| EXPECTED)?;
        let bytes = number.saturating_mul(1 << (10 * steps));
        Ok(Self(bytes.try_into().map_err(|_| "the size is too large")?))
    }
}

impl FromValue for DataSize {
    fn from_value(value: &ConfigValue) -> Result<Self, BoxError> {
        value.text()?.parse()
    }
}

/// In the largest unit that gives a whole number.
impl fmt::Display for DataSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = if self.0 == 0 { 0 } else { self.0.trailing_zeros() as usize / 10 };
        let steps = steps.min(PREFIXES.len() - 1);
        write!(f, "{}{}B", self.0 >> (10 * steps), PREFIXES[steps])
    }
}

#[cfg(feature = "config")]
impl<'de> serde::Deserialize<'de> for DataSize {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::{Error, Visitor};

        struct Size;

        impl Visitor<'_> for Size {
            type Value = DataSize;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a size such as `10MB`")
            }

            fn visit_u64<E: Error>(self, bytes: u64) -> Result<DataSize, E> {
                Ok(DataSize(bytes))
            }

            fn visit_i64<E: Error>(self, bytes: i64) -> Result<DataSize, E> {
                self.visit_str(&bytes.to_string())
            }

            fn visit_str<E: Error>(self, text: &str) -> Result<DataSize, E> {
                text.parse().map_err(E::custom)
            }
        }

        deserializer.deserialize_any(Size)
    }
}
