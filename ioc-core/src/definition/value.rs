use std::fmt;

use super::BeanDefinition;
use crate::support::{HIDDEN, Text, ToVec, holds_secret, looks_secret};

/// What a definition gives to a property or an argument.
///
/// Text, numbers and flags convert with `into()`. Text may hold `${placeholders}`.
#[derive(Clone, PartialEq)]
pub struct BeanValue {
    pub(crate) kind: ValueKind,
    /// Whether a collection adds to the parent definition's, rather than replacing it.
    pub(crate) merges: bool,
}

#[derive(Clone, PartialEq)]
#[cfg_attr(not(feature = "xml"), allow(dead_code, reason = "some are written in XML alone"))]
pub(crate) enum ValueKind {
    Null,
    Text(Text),
    Reference(Text),
    /// `idref`: a bean's name as text, checked to exist.
    BeanName(Text),
    List(ListKind, Vec<BeanValue>),
    Map(Vec<(BeanValue, BeanValue)>),
    Bean(BeanDefinition),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ListKind {
    List,
    Set,
}

impl BeanValue {
    pub(crate) const fn new(kind: ValueKind) -> Self {
        Self { kind, merges: false }
    }

    /// No value: `None` for an `Option`.
    pub const fn null() -> Self {
        Self::new(ValueKind::Null)
    }

    /// The bean with that name or alias.
    pub fn reference(name: impl AsRef<str>) -> Self {
        Self::new(ValueKind::Reference(Text::new(name)))
    }

    /// An inner bean: it has no name, and is built for each instance of its owner.
    pub fn bean(definition: BeanDefinition) -> Self {
        Self::new(ValueKind::Bean(definition))
    }

    /// A list.
    pub fn list(items: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::new(ValueKind::List(ListKind::List, items.into_iter().map(Into::into).to_vec()))
    }

    /// A list whose repeats are dropped.
    pub fn set(items: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::new(ValueKind::List(ListKind::Set, items.into_iter().map(Into::into).to_vec()))
    }

    /// A map. The last value for a key wins.
    pub fn map<K: Into<Self>, V: Into<Self>>(entries: impl IntoIterator<Item = (K, V)>) -> Self {
        Self::new(ValueKind::Map(
            entries.into_iter().map(|(key, value)| (key.into(), value.into())).to_vec(),
        ))
    }

    /// Makes a collection add to the one that a parent definition has, rather than replace it.
    #[must_use]
    pub fn merging(mut self) -> Self {
        self.merges = true;
        self
    }

    /// Whether this is [`null`](Self::null).
    pub fn is_null(&self) -> bool {
        matches!(self.kind, ValueKind::Null)
    }

    /// The text, with its placeholders unresolved.
    pub fn as_str(&self) -> Option<&str> {
        if let ValueKind::Text(text) | ValueKind::BeanName(text) = &self.kind {
            Some(text)
        } else {
            None
        }
    }

    /// The name of the bean that this refers to.
    pub fn as_reference(&self) -> Option<&str> {
        if let ValueKind::Reference(name) = &self.kind { Some(name) } else { None }
    }

    /// The items of a list or a set.
    pub fn as_list(&self) -> Option<&[Self]> {
        if let ValueKind::List(_, items) = &self.kind { Some(items) } else { None }
    }

    /// The keys and values of a map.
    pub fn as_map(&self) -> Option<&[(Self, Self)]> {
        if let ValueKind::Map(entries) = &self.kind { Some(entries) } else { None }
    }

    /// The definition of an inner bean.
    pub fn as_bean(&self) -> Option<&BeanDefinition> {
        if let ValueKind::Bean(definition) = &self.kind { Some(definition) } else { None }
    }

    /// Whether there is a reference or an inner bean anywhere in it.
    pub(crate) fn holds_beans(&self) -> bool {
        match &self.kind {
            ValueKind::Reference(_) | ValueKind::Bean(_) => true,
            ValueKind::List(_, items) => items.iter().any(Self::holds_beans),
            ValueKind::Map(entries) => {
                entries.iter().any(|(key, value)| key.holds_beans() || value.holds_beans())
            }
            ValueKind::Null | ValueKind::Text(_) | ValueKind::BeanName(_) => false,
        }
    }

    /// The number of values in it, with long text counting for more.
    pub(crate) fn size(&self) -> usize {
        1 + match &self.kind {
            ValueKind::Text(text) => text.len() / 32,
            ValueKind::List(_, items) => items.iter().map(Self::size).sum(),
            ValueKind::Map(entries) => {
                entries.iter().map(|(key, value)| key.size() + value.size()).sum()
            }
            _ => 0,
        }
    }

    /// The kind of value, for messages.
    pub(crate) fn noun(&self) -> &'static str {
        match self.kind {
            ValueKind::Null => "null",
            ValueKind::Text(_) | ValueKind::BeanName(_) => "text",
            ValueKind::Reference(_) => "a reference",
            ValueKind::List(ListKind::List, _) => "a list",
            ValueKind::List(ListKind::Set, _) => "a set",
            ValueKind::Map(_) => "a map",
            ValueKind::Bean(_) => "an inner bean",
        }
    }

    /// Shows the value unless the name it stands under looks secret.
    pub(crate) fn shown_under<'a>(&'a self, name: &'a str) -> impl fmt::Debug + 'a {
        fmt::from_fn(move |f| match self.kind {
            ValueKind::Text(_) | ValueKind::List(..) | ValueKind::Map(_) if looks_secret(name) => {
                f.write_str(HIDDEN)
            }
            _ => write!(f, "{self:?}"),
        })
    }
}

macro_rules! text_from {
    ($($ty:ty),+) => {$(
        impl From<$ty> for BeanValue {
            fn from(value: $ty) -> Self {
                Self::new(ValueKind::Text(Text::new(value.to_string())))
            }
        }
    )+};
}

text_from!(
    &str, String, &String, char, bool, f32, f64, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64,
    u128, usize
);

impl From<BeanDefinition> for BeanValue {
    fn from(definition: BeanDefinition) -> Self {
        Self::bean(definition)
    }
}

impl fmt::Debug for BeanValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            ValueKind::Null => f.write_str("null"),
            ValueKind::Text(text) if holds_secret(text) => f.write_str(HIDDEN),
            ValueKind::Text(text) | ValueKind::BeanName(text) => text.fmt(f),
            ValueKind::Reference(name) => write!(f, "ref({name:?})"),
            ValueKind::List(_, items) => f.debug_list().entries(items).finish(),
            ValueKind::Map(entries) => {
                let entries = entries
                    .iter()
                    .map(|(key, value)| (key, value.shown_under(key.as_str().unwrap_or_default())));
                f.debug_map().entries(entries).finish()
            }
            ValueKind::Bean(definition) => write!(f, "bean({definition})"),
        }
    }
}
