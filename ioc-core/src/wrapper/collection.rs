//! The lists and maps that a path can index.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::any::Any;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::str::FromStr;

pub trait Collection: 'static {
    type Item: 'static;
    fn item(&self, key: &str) -> Option<&Self::Item>;
    fn item_mut(&mut self, key: &str) -> Option<&mut Self::Item>;
    /// False if it has no room under that key.
    fn add(&mut self, key: &str, item: Self::Item) -> bool;
}

/// A [`Collection`] whose type is not known.
#[derive(Clone, Copy)]
pub struct Items {
    pub(super) get: for<'a> fn(&'a dyn Any, &str) -> Option<&'a dyn Any>,
    pub(super) get_mut: for<'a> fn(&'a mut dyn Any, &str) -> Option<&'a mut dyn Any>,
    pub(super) add: fn(&mut dyn Any, &str, Box<dyn Any>) -> bool,
}

impl Items {
    pub(super) fn of<C: Collection>() -> Self {
        Self {
            get: |all, key| Some(all.downcast_ref::<C>()?.item(key)?),
            get_mut: |all, key| Some(all.downcast_mut::<C>()?.item_mut(key)?),
            add: |all, key, item| {
                all.downcast_mut::<C>()
                    .zip(item.downcast().ok())
                    .is_some_and(|(all, item)| all.add(key, *item))
            },
        }
    }
}

macro_rules! collections {
    ($([$($generics:tt)*] $ty:ty, by $key:ty $(, lent as $lend:tt)? => |$all:pat_param, $at:pat_param, $item:pat_param| $add:expr;)+) => {$(
        impl<T: 'static, $($generics)*> Collection for $ty {
            type Item = T;

            fn item(&self, key: &str) -> Option<&T> {
                self.get($($lend)? key.parse::<$key>().ok()?)
            }

            fn item_mut(&mut self, key: &str) -> Option<&mut T> {
                self.get_mut($($lend)? key.parse::<$key>().ok()?)
            }

            fn add(&mut self, key: &str, $item: T) -> bool {
                let $all = self;
                key.parse::<$key>().is_ok_and(|$at| $add)
            }
        }
    )+};
}

collections! {
    [] Vec<T>, by usize => |list, index, item| (index == list.len()).then(|| list.push(item)).is_some();
    [] VecDeque<T>, by usize => |list, index, item| (index == list.len()).then(|| list.push_back(item)).is_some();
    [const N: usize] [T; N], by usize => |_, _, _| false;
    [K: FromStr + Ord + 'static] BTreeMap<K, T>, by K, lent as & => |map, key, item| map.insert(key, item).is_none();
    [K: FromStr + Eq + Hash + 'static, S: BuildHasher + 'static] HashMap<K, T, S>, by K, lent as & => |map, key, item| map.insert(key, item).is_none();
}
