//! From what a type says that it expects, to a value of that kind.

use std::collections::BTreeMap;
use std::sync::LazyLock;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::de::value::BytesDeserializer;

use super::rig::SUBJECT;
use crate::env::bind::fault::{Complaint, Fault, Wish, listen};
use crate::env::bind::node::variant_for;
use crate::env::bind::offer::Offer;
use crate::env::convert::FromValue;
use crate::env::value::ConfigValue;
use crate::error::BoxError;

#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Flag,
    /// With the type's name, and a conversion that keeps to its range.
    Integer(&'static str, fn(&ConfigValue) -> Result<i128, BoxError>),
    Float,
    Char,
    Text,
    Duration,
    List,
    Map,
    Variant(&'static [&'static str]),
    /// It will ask for itself.
    Direct,
    /// A value with no type of its own, such as `serde_json::Value`.
    Anything,
    /// Only trials can tell.
    Unknown,
}

/// How the standard types describe themselves. They are asked, so no wording is relied on.
static DESCRIPTIONS: LazyLock<Vec<(Wish, Wanted)>> = LazyLock::new(|| {
    fn of<T: DeserializeOwned>(wanted: Wanted) -> Option<(Wish, Wanted)> {
        match listen(|| T::deserialize(BytesDeserializer::new(&SUBJECT.bytes()))).0 {
            Err(Fault::Complaint(Complaint::Mark(_, wish))) => Some((wish, wanted)),
            _ => None,
        }
    }
    macro_rules! integers {
        ($($ty:ty)+) => {
            [$(of::<$ty>(Wanted::Integer(stringify!($ty), |value| Ok(<$ty>::from_value(value)? as i128)))),+]
        };
    }
    let others = [
        of::<bool>(Wanted::Flag),
        of::<f32>(Wanted::Float),
        of::<f64>(Wanted::Float),
        of::<char>(Wanted::Char),
        of::<String>(Wanted::Text),
        of::<std::path::PathBuf>(Wanted::Text),
        of::<Duration>(Wanted::Duration),
        of::<Vec<()>>(Wanted::List),
        of::<BTreeMap<(), ()>>(Wanted::Map),
    ];
    integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize)
        .into_iter()
        .chain(others)
        .flatten()
        .collect()
});

impl Wanted {
    pub(super) fn of(wish: &Wish) -> Self {
        match wish {
            Wish::Direct => Self::Direct,
            Wish::Variant(variants) => Self::Variant(variants),
            Wish::Described(_) => DESCRIPTIONS
                .iter()
                .find(|(known, _)| known == wish)
                .map_or(Self::Unknown, |(_, wanted)| *wanted),
        }
    }

    /// The value as this kind, by the rules that hold outside a buffer; or the type's name, and
    /// why it is none. `None` if this is no kind of plain value.
    pub(super) fn convert<'e>(
        self,
        value: &ConfigValue,
    ) -> Option<Result<Offer<'e>, (&'static str, BoxError)>> {
        let (name, converted) = match self {
            Self::Flag => ("bool", bool::from_value(value).map(Offer::Flag)),
            Self::Integer(name, convert) => {
                let offer = |number: i128| {
                    u64::try_from(number).map_or(Offer::Signed(number as i64), Offer::Unsigned)
                };
                (name, convert(value).map(offer))
            }
            Self::Float => ("f64", f64::from_value(value).map(Offer::Float)),
            Self::Char => ("char", char::from_value(value).map(|c| Offer::text(&c.to_string()))),
            Self::Text => ("String", value.text().map(|text| Offer::text(&text))),
            Self::Duration => ("Duration", Duration::from_value(value).map(duration)),
            Self::Variant(variants) => {
                let text = value.text().ok()?;
                return Some(Ok(Offer::text(variant_for(&text, variants).unwrap_or(&text))));
            }
            _ => return None,
        };
        Some(converted.map_err(|cause| (name, cause)))
    }
}

fn duration<'e>(duration: Duration) -> Offer<'e> {
    let parts = [("secs", duration.as_secs()), ("nanos", duration.subsec_nanos().into())];
    Offer::Table(parts.map(|(name, part)| (Offer::text(name), Offer::Unsigned(part))).into())
}
