//! A TOML or JSON text binds here to the value that its own serde crate gives.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::time::Duration;

use fastrand::Rng;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::support::*;

/// Text that looks like something else, and names that look like each other.
const TEXTS: [&str; 34] = [
    "", " ", "a", "A", "ann", "Ann", "db-1-11", "db-11-1", "db_1_11", "a.b", "a.B", "a.b.c", "a-b",
    "aB", "0", "1", "2", "007", "1.10", "-3", "1e3", "true", "yes", "null", "~", "x,y", "k=v",
    "30s", "é ü", ".", "-", "_", "a[", "$ {a}",
];

trait Draw {
    fn draw(rng: &mut Rng, depth: u8) -> Self;
}

macro_rules! draws {
    ($($(where[$($generics:tt)*])? $ty:ty: |$rng:ident, $depth:pat_param| $draw:expr;)+) => {$(
        impl<$($($generics)*)?> Draw for $ty {
            fn draw($rng: &mut Rng, $depth: u8) -> Self {
                $draw
            }
        }
    )+};
}

fn several<T: Draw, C: FromIterator<T>>(rng: &mut Rng, depth: u8) -> C {
    (0..rng.u8(..=depth.min(3))).map(|_| T::draw(rng, depth - 1)).collect()
}

draws! {
    (): |_rng, _| ();
    bool: |rng, _| rng.bool();
    u8: |rng, _| rng.u8(..3);
    u16: |rng, _| rng.u16(..);
    i64: |rng, _| rng.i64(..) >> rng.u8(..64);
    f64: |rng, _| [0.0, 1.0, -1.5, 1.1, 1e21, 2.5e-9][rng.usize(..6)];
    char: |rng, _| ['1', 'x', ' ', ','][rng.usize(..4)];
    String: |rng, _| TEXTS[rng.usize(..TEXTS.len())].to_owned();
    Duration: |rng, _| Duration::new(rng.u64(..9), rng.u32(..9));
    where[T: Draw] Box<T>: |rng, depth| Box::new(T::draw(rng, depth));
    where[T: Draw] Option<T>: |rng, depth| (depth > 0 && rng.bool()).then(|| T::draw(rng, depth - 1));
    where[T: Draw] Vec<T>: |rng, depth| several(rng, depth);
    where[A: Draw, B: Draw] (A, B): |rng, depth| (A::draw(rng, depth), B::draw(rng, depth));
    where[K: Draw + Ord, V: Draw] BTreeMap<K, V>: |rng, depth| several(rng, depth);
    Value: |rng, depth| match rng.u8(..7) {
        0 => bool::draw(rng, 0).into(),
        1 => i64::draw(rng, 0).into(),
        2 => f64::draw(rng, 0).into(),
        3 => Vec::<Value>::draw(rng, depth).into(),
        4 => Value::Object(several(rng, depth)),
        5 if rng.u8(..4) == 0 => Value::Null,
        _ => String::draw(rng, 0).into(),
    };
}

macro_rules! structs {
    ($($(#[$outer:meta])* $name:ident$(<$t:ident>)? { $($(#[$inner:meta])* $field:ident: $ty:ty),+ })+) => {$(
        #[derive(Debug, PartialEq, Serialize, Deserialize)]
        $(#[$outer])*
        struct $name$(<$t>)? { $($(#[$inner])* $field: $ty),+ }

        draws! { where[$($t: Draw)?] $name$(<$t>)?: |rng, depth| Self { $($field: Draw::draw(rng, depth)),+ }; }
    )+};
}

/// The same variants under each of serde's ways to tag them.
macro_rules! enums {
    ($($(#[$outer:meta])* $name:ident $(with $tuple:ident)?;)+) => {$(
        #[derive(Debug, PartialEq, Serialize, Deserialize)]
        $(#[$outer])*
        enum $name<T> {
            Full { port_number: u16, value: T },
            Other { #[serde(alias = "old-label")] label: String, value: Option<u8> },
            Wrapped(Renamed),
            $($tuple(u8, String),)?
            NoData,
        }

        draws! {
            where[T: Draw] $name<T>: |rng, depth| match rng.u8(..6) {
                0 => Self::Other { label: Draw::draw(rng, depth), value: Draw::draw(rng, depth) },
                1 => Self::Wrapped(Draw::draw(rng, depth)),
                2 => Self::NoData,
                $(3 => Self::$tuple(Draw::draw(rng, depth), Draw::draw(rng, depth)),)?
                _ => Self::Full { port_number: Draw::draw(rng, depth), value: Draw::draw(rng, depth) },
            };
        }
    )+};
}

structs! {
    Plain { flag: bool, count: i64, ratio: f64, text: String, letter: char, wait: Duration, pair: (u8, String),
            list: Vec<String>, maybe: Option<String>, #[serde(default)] nested: Vec<Vec<u8>> }
    #[serde(rename_all = "kebab-case")]
    Renamed { #[serde(default)] require_tls: bool, #[serde(alias = "old-host")] host_name: String,
              #[serde(rename = "m")] minute: Option<u8>, #[serde(rename = "M")] month: Option<u8>,
              #[serde(rename = "x.y")] dotted: Option<String> }
    #[serde(rename_all = "camelCase", deny_unknown_fields)]
    Closed<T> { #[serde(default)] max_size: u16, inner_value: T }
    #[serde(rename_all = "SCREAMING_SNAKE_CASE")]
    Flat<T> { #[serde(default)] own_field: String, #[serde(flatten)] inner: T }
    Two<T> { #[serde(flatten)] first: Renamed, #[serde(flatten)] second: T }
    Holder<T> { held: T }
    Tree { name: String, #[serde(flatten)] rest: Holder<Vec<Tree>> }
    Root<T> { app: T }
}

enums! {
    External with Tuple;
    #[serde(tag = "kind", rename_all = "snake_case")] Internal;
    #[serde(tag = "t", content = "c")] Adjacent with Tuple;
    #[serde(untagged)] Untagged with Tuple;
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Either {
    Flag(bool),
    Number(i64),
    Numbers(Vec<u8>),
    Texts(Vec<String>),
    Text(String),
    Map(BTreeMap<String, Either>),
}

draws! {
    Either: |rng, depth| match rng.u8(..6) {
        0 => Self::Flag(Draw::draw(rng, depth)),
        1 => Self::Number(Draw::draw(rng, depth)),
        2 => Self::Numbers(Draw::draw(rng, depth)),
        3 => Self::Texts(Draw::draw(rng, depth)),
        4 => Self::Map(Draw::draw(rng, depth)),
        _ => Self::Text(Draw::draw(rng, depth)),
    };
}

/// Writes some fields under their aliases, and leaves out some that have defaults.
fn vary(value: &mut Value, rng: &mut Rng) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| vary(item, rng)),
        Value::Object(entries) => {
            for (name, alias) in [("host-name", "old-host"), ("label", "old-label")] {
                let moved = rng.bool().then(|| entries.remove(name)).flatten();
                entries.extend(moved.map(|value| (alias.to_owned(), value)));
            }
            let has_default =
                |name: &str| ["nested", "require-tls", "maxSize", "OWN_FIELD"].contains(&name);
            entries
                .retain(|name, value| !(has_default(name) || value.is_null()) || rng.u8(..4) == 0);
            entries.values_mut().for_each(|value| vary(value, rng));
        }
        _ => {}
    }
}

fn agrees<T: Draw + Debug + PartialEq + Serialize + DeserializeOwned>() {
    let rounds = std::env::var("ROUNDS").map_or(40, |rounds| rounds.parse().unwrap());
    let mut compared = 0;
    for seed in 0..rounds {
        let rng = &mut Rng::with_seed(seed);
        let Ok(mut value) = serde_json::to_value(Root::<T>::draw(rng, 3)) else { continue };
        vary(&mut value, rng);
        let json = value.to_string();
        let toml = toml::to_string(&value).unwrap_or_default();
        let theirs = [serde_json::from_str::<Root<T>>(&json).ok(), toml::from_str(&toml).ok()];
        for ((name, text), theirs) in [("a.json", json), ("a.toml", toml)].into_iter().zip(theirs) {
            let Some(theirs) = theirs.filter(|_| text.contains("app")) else { continue };
            let ours =
                bound::<T>(empty().config_text(name, &text)).map_err(|error| error.to_string());
            assert_eq!(
                ours,
                Ok(theirs.app),
                "seed {seed} of {}:\n{text}",
                std::any::type_name::<T>()
            );
            compared += 1;
        }
    }
    assert!(compared > rounds / 4, "only {compared} texts of {}", std::any::type_name::<T>());
}

/// A type as it is, and within each kind of buffer.
macro_rules! everywhere {
    ($($test:ident: $ty:ty;)+) => {$(
        #[test]
        fn $test() {
            agrees::<$ty>();
            agrees::<Flat<Holder<$ty>>>();
            agrees::<Vec<Internal<$ty>>>();
            agrees::<Untagged<$ty>>();
        }
    )+};
}

everywhere! {
    plain_values: Plain;
    renames_aliases_and_defaults: Closed<Renamed>;
    maps: BTreeMap<String, BTreeMap<String, Option<String>>>;
    maps_of_lists_and_structs: BTreeMap<String, (Vec<String>, Renamed)>;
    untyped_values: Value;
    externally_tagged: BTreeMap<String, External<Option<f64>>>;
    internally_tagged: Internal<Vec<u8>>;
    adjacently_tagged: Adjacent<Flat<Renamed>>;
    untagged: Vec<Untagged<String>>;
    untagged_plain_values: Either;
    flattened_options: Two<Option<Plain>>;
    flattened_maps: Flat<Two<BTreeMap<String, String>>>;
    flattened_untyped_maps: Two<BTreeMap<String, Value>>;
}

#[test]
fn flattened_enums() {
    agrees::<Two<Internal<String>>>();
    agrees::<Flat<External<String>>>();
    agrees::<Flat<Adjacent<String>>>();
    agrees::<Flat<Untagged<u8>>>();
}

#[test]
fn keys_that_are_no_text_and_types_that_hold_themselves() {
    agrees::<BTreeMap<u16, BTreeMap<bool, char>>>();
    agrees::<Tree>();
}
