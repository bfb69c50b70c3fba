//! A value that is ready for a type that does not say what it wants.

use super::fault::{Mark, Result};
use super::node::{Node, Shape};
use crate::env::layer::{Container, Form};
use crate::support::Text;

#[derive(Clone)]
pub(super) enum Offer<'e> {
    Nothing,
    Flag(bool),
    Unsigned(u64),
    Signed(i64),
    Float(f64),
    Text(Text),
    List(Vec<Offer<'e>>),
    Table(Vec<(Offer<'e>, Offer<'e>)>),
    /// A field that is not buffered, and is bound as any other.
    Direct(Box<Node<'e>>),
    Mark(Mark),
}

impl<'e> Offer<'e> {
    pub(super) fn text(text: &str) -> Self {
        Self::Text(text.into())
    }

    /// What the sources say, with nothing converted or spelt another way.
    pub(super) fn as_written(node: &Node<'e>) -> Result<Self> {
        Ok(match node.shape() {
            Shape::Value(form) => Self::of_text(&node.scalar::<String>()?, form),
            Shape::List => {
                Self::List(node.items()?.iter().map(Self::as_written).collect::<Result<_>>()?)
            }
            Shape::Table => {
                let entry = |(name, node): (Text, Node<'e>)| {
                    Ok((Self::Text(name), Self::as_written(&node)?))
                };
                Self::Table(
                    untyped_entries(node.entries()?)?
                        .into_iter()
                        .map(entry)
                        .collect::<Result<_>>()?,
                )
            }
        })
    }

    /// Loose text is a number only if no digit of it is lost: `01234` and `1.10` stay text.
    pub(super) fn of_text(text: &str, form: Form) -> Self {
        let typed = Self::typed(text).filter(|typed| match (form, typed) {
            (Form::Loose, Self::Unsigned(number)) => number.to_string() == text,
            (Form::Loose, Self::Signed(number)) => number.to_string() == text,
            (Form::Loose, Self::Float(number)) => number.is_finite() && is_whole_as_a_float(text),
            (form, _) => matches!(form, Form::Loose | Form::Typed),
        });
        match form {
            Form::Null | Form::Blank => Self::Nothing,
            _ => typed.unwrap_or_else(|| Self::text(text)),
        }
    }

    /// The flag or number that Rust reads in the text.
    pub(super) fn typed(text: &str) -> Option<Self> {
        (text.parse().map(Self::Flag).ok())
            .or_else(|| text.parse().map(Self::Unsigned).ok())
            .or_else(|| text.parse().map(Self::Signed).ok())
            .or_else(|| text.parse().map(Self::Float).ok())
    }

    /// The item, or the value of the entry, at a position.
    pub(super) fn part_mut(&mut self, position: usize) -> &mut Self {
        match self {
            Self::List(items) => &mut items[position],
            Self::Table(entries) => &mut entries[position].1,
            _ => unreachable!("a study descends only into what it has put there"),
        }
    }
}

/// Digits around a bare `e` are more often a hash than a number.
fn is_whole_as_a_float(text: &str) -> bool {
    let (digits, exponent) = text
        .trim_start_matches('-')
        .split_once(['e', 'E'])
        .unwrap_or((text.trim_start_matches('-'), ""));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let has_spare_zeros = (whole.len() > 1 && whole.starts_with('0'))
        || (fraction.len() > 1 && fraction.ends_with('0'));
    let is_short = digits.trim_start_matches(['0', '.']).len() <= 18;
    (!fraction.is_empty() || exponent.starts_with(['-', '+']))
        && is_short
        && !has_spare_zeros
        && !whole.starts_with('+')
}

/// Gives the keys below a value entries of their own, so that `app = warn` does not hide `app.db`.
/// A table that a stronger value replaces stays hidden.
pub(super) fn untyped_entries<'e>(entries: Vec<(Text, Node<'e>)>) -> Result<Vec<(Text, Node<'e>)>> {
    let mut all = Vec::with_capacity(entries.len());
    for (name, node) in entries {
        let has_table =
            node.cursor.finds().iter().any(|found| found.entry().container == Container::Table);
        match node.shape() {
            Shape::Value(_) if !has_table => node.dotted(name, &mut all)?,
            _ => {
                if has_table && node.shape() != Shape::Table {
                    node.cursor.mark_whole();
                }
                all.push((name, node));
            }
        }
    }
    Ok(all)
}
