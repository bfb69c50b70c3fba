use std::borrow::Cow;
use std::fmt;

use crate::error::BoxError;
use crate::support::holds_secret;

/// A value with its placeholders resolved, as [`FromValue`](crate::FromValue) receives it.
///
/// It is text, a list or a map, and each accessor converts where there is one obvious way: a list
/// in a file and comma-separated text give the same [`items`](Self::items).
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ConfigValue(pub(crate) Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Repr {
    /// A missing key, or a definition's null.
    Absent,
    /// A key with nothing after it, which reads as empty.
    Null,
    Text(String),
    List(Vec<ConfigValue>),
    Map(Vec<(String, ConfigValue)>),
}

/// How a type's value is laid out in a property source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueShape {
    /// One value at the key.
    Text,
    /// Comma-separated text, or numbered keys below the key.
    List,
    /// Named keys below the key, or `name=value` pairs in text.
    Map,
}

const NO_VALUE: &str = "there is no value";

impl ConfigValue {
    pub(crate) const ABSENT: Self = Self(Repr::Absent);

    pub(crate) fn list(items: Vec<Self>) -> Self {
        Self(Repr::List(items))
    }

    pub(crate) fn map(entries: Vec<(String, Self)>) -> Self {
        Self(Repr::Map(entries))
    }

    pub(super) fn holds_secret(&self) -> bool {
        match &self.0 {
            Repr::Absent | Repr::Null => false,
            Repr::Text(text) => holds_secret(text),
            Repr::List(items) => items.iter().any(Self::holds_secret),
            Repr::Map(entries) => entries.iter().any(|(_, value)| value.holds_secret()),
        }
    }

    /// Whether the key is missing, or is set to null.
    pub fn is_absent(&self) -> bool {
        matches!(self.0, Repr::Absent | Repr::Null)
    }

    /// The text, untrimmed. A list gives its items with commas between them.
    ///
    /// # Errors
    ///
    /// If the value is a map, or is missing.
    pub fn text(&self) -> Result<Cow<'_, str>, BoxError> {
        match &self.0 {
            Repr::Absent => Err(NO_VALUE.into()),
            Repr::Null => Ok("".into()),
            Repr::Text(text) => Ok(text.into()),
            Repr::List(items) => {
                Ok(items.iter().map(Self::text).collect::<Result<Vec<_>, _>>()?.join(",").into())
            }
            Repr::Map(_) => Err("expected one value, found a map".into()),
        }
    }

    /// The items. Text is split at commas and each item is trimmed; empty text has none.
    ///
    /// # Errors
    ///
    /// If the value is a map, or is missing.
    pub fn items(&self) -> Result<Cow<'_, [Self]>, BoxError> {
        match &self.0 {
            Repr::List(items) => Ok(items.into()),
            Repr::Map(_) => Err("expected a list, found a map".into()),
            _ => Ok(split_list(&self.text()?).map(Self::from).collect()),
        }
    }

    /// The entries. Text holds `name=value` pairs, on lines or between commas.
    ///
    /// # Errors
    ///
    /// If a pair has no `=`, or the value is missing.
    pub fn entries(&self) -> Result<Cow<'_, [(String, Self)]>, BoxError> {
        match &self.0 {
            Repr::Map(entries) => Ok(entries.into()),
            Repr::List(items) => {
                Ok((0..).map(|i: usize| i.to_string()).zip(items.clone()).collect())
            }
            _ => {
                let text = self.text()?;
                let separator = if text.trim().contains('\n') { '\n' } else { ',' };
                let pairs = text.split(separator).filter(|pair| !pair.trim().is_empty());
                pairs
                    .map(|pair| {
                        let (name, value) =
                            pair.split_once('=').ok_or("expected `name=value` pairs")?;
                        Ok((name.trim().to_owned(), value.trim().into()))
                    })
                    .collect()
            }
        }
    }
}

fn split_list(text: &str) -> impl Iterator<Item = &str> {
    (!text.trim().is_empty()).then(|| text.split(',').map(str::trim)).into_iter().flatten()
}

impl From<&str> for ConfigValue {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for ConfigValue {
    fn from(text: String) -> Self {
        Self(Repr::Text(text))
    }
}

/// Shows the kind alone: a value does not know whether it is a secret.
impl fmt::Debug for ConfigValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Repr::Absent | Repr::Null => "ConfigValue(absent)",
            Repr::Text(_) => "ConfigValue(text)",
            Repr::List(_) => "ConfigValue(list)",
            Repr::Map(_) => "ConfigValue(map)",
        })
    }
}
