//! Flags, numbers, text and addresses.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use std::path::PathBuf;
use std::sync::Arc;

use super::{FromValue, Parsed};
use crate::env::ConfigValue;
use crate::error::BoxError;

impl FromValue for bool {
    fn from_value(value: &ConfigValue) -> Result<Self, BoxError> {
        match value.text()?.trim().to_ascii_lowercase().as_str() {
            "true" | "on" | "yes" | "1" => Ok(true),
            "false" | "off" | "no" | "0" => Ok(false),
            _ => Err("expected true, on, yes or 1, or else false, off, no or 0".into()),
        }
    }
}

impl FromValue for char {
    fn from_value(value: &ConfigValue) -> Result<Self, BoxError> {
        Ok(value.text()?.parse()?)
    }
}

fn without_spaces(value: &ConfigValue) -> Result<String, BoxError> {
    Ok(value.text()?.split_whitespace().collect())
}

/// The signed digits of an integer, and their radix.
fn digits(value: &ConfigValue) -> Result<(String, u32), BoxError> {
    let text = without_spaces(value)?;
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    Ok(match ["0x", "0X", "#"].iter().find_map(|marker| unsigned.strip_prefix(marker)) {
        Some(hex) if !hex.starts_with(['+', '-']) => (format!("{sign}{hex}"), 16),
        _ => (text, 10),
    })
}

fn float(value: &ConfigValue) -> Result<String, BoxError> {
    let text = without_spaces(value)?;
    let bare = text.strip_suffix(['f', 'F', 'd', 'D']);
    let bare = bare.filter(|bare| bare.ends_with(|c: char| c.is_ascii_digit() || c == '.'));
    Ok(bare.unwrap_or(&text).to_owned())
}

macro_rules! scalars {
    ($($($ty:ty),+ => |$value:ident| $convert:expr;)+) => {$($(
        impl FromValue for $ty {
            fn from_value($value: &ConfigValue) -> Result<Self, BoxError> {
                Ok($convert)
            }
        }
    )+)+};
}

scalars! {
    String, PathBuf, Box<str>, Arc<str> => |value| Self::from(&*value.text()?);
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize => |value| {
        let (digits, radix) = digits(value)?;
        Self::from_str_radix(&digits, radix)?
    };
    f32, f64 => |value| {
        let text = float(value)?;
        let number: Self = text.parse()?;
        let overflowed = number.is_infinite() && text.contains(|c: char| c.is_ascii_digit());
        if overflowed { Err("number too large to fit in target type")? } else { number }
    };
    IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6 =>
        |value| Parsed::from_value(value)?.0;
}
