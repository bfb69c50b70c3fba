//! One key of a binding: its value, and what is below it.

use std::any::type_name;
use std::rc::Rc;

use super::fault::{Complaint, Fault, Result};
use crate::env::convert::FromValue;
use crate::env::cursor::{Content, Cursor};
use crate::env::found::Found;
use crate::env::key::Key;
use crate::env::layer::{Container, Form};
use crate::env::map_entries::map_entries;
use crate::env::resolver::{Resolver, Spent};
use crate::env::spelling::folded;
use crate::env::stack::Stack;
use crate::env::value::{ConfigValue, ValueShape};
use crate::error::{BoxError, ErrorKind, Problem, wording};
use crate::support::{Set, Text, short_type_name};

const MOST_SPLITS: u8 = 8;

/// What all the nodes of one binding read from.
pub(super) struct Supply<'e> {
    pub(super) stack: &'e Stack,
    pub(super) spent: Rc<Spent>,
}

#[derive(Clone)]
pub(super) struct Node<'e> {
    supply: &'e Supply<'e>,
    pub(super) cursor: Cursor<'e>,
    /// A part of the text at the cursor, or the name of a map's entry; and a key to tell it by.
    piece: Option<Rc<(ConfigValue, Key)>>,
    role: Role,
    /// How often its text has been split.
    splits: u8,
    /// Whether it is only passed on, so that reading it does not count.
    is_stray: bool,
}

/// What a node is to the type around it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// The name of a map's entry.
    Name,
    /// The value of a map's entry, whose keys below may be further entries.
    Entry,
    /// What an `Option` holds.
    Optional,
    Other,
}

/// What a key holds, going by the sources alone.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Value(Form),
    List,
    Table,
}

impl<'e> Node<'e> {
    pub(super) fn new(supply: &'e Supply<'e>, cursor: Cursor<'e>) -> Self {
        Self { supply, cursor, piece: None, role: Role::Other, splits: 0, is_stray: false }
    }

    pub(super) fn at(&self, cursor: Cursor<'e>) -> Self {
        Self { is_stray: self.is_stray, ..Self::new(self.supply, cursor) }
    }

    pub(super) fn as_stray(&self) -> Self {
        Self { is_stray: true, ..self.clone() }
    }

    fn content(&self, wants_list: bool) -> Result<Option<Content<'e>>> {
        Ok(if self.is_stray {
            self.cursor.content(wants_list)
        } else {
            self.cursor.take(wants_list)
        }?)
    }

    /// `label` tells it from the other pieces of this node.
    pub(super) fn piece(&self, label: impl Into<Text>, piece: ConfigValue) -> Self {
        let piece = Some(Rc::new((piece, self.key().child(label))));
        Self { piece, splits: self.splits + 1, ..self.clone() }
    }

    /// The name of this entry, as a value.
    pub(super) fn name(&self, name: &str) -> Self {
        Self { role: Role::Name, ..self.piece("\0", name.into()) }
    }

    pub(super) fn role(&self) -> Role {
        self.role
    }

    pub(super) fn in_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// What lessons about it are filed under.
    pub(super) fn key(&self) -> &Key {
        self.piece.as_ref().map_or(&self.cursor.key, |piece| &piece.1)
    }

    pub(super) fn is_piece(&self) -> bool {
        self.piece.is_some()
    }

    /// The strongest source decides, unless it only has longer keys and a weaker one has a value.
    pub(super) fn shape(&self) -> Shape {
        if self.piece.is_some() {
            return Shape::Value(Form::Loose);
        }
        let is_definite = |found: &&Found<'_>| match found.form() {
            Some(Form::Blank) => self.cursor.named_children().next().is_none(),
            None if found.entry().container == Container::Implied => {
                found.children().any(|child| child.entry().word == "0")
            }
            _ => true,
        };
        let Some(strongest) = self.cursor.finds().iter().find(is_definite) else {
            return Shape::Table;
        };
        let is_overridden = || {
            let stronger = self.cursor.named_children().filter(|child| child.rank < strongest.rank);
            stronger.take(1).count() > 0
        };
        match (strongest.form(), strongest.entry().container) {
            (Some(Form::EmptyList), _) | (None, Container::List) => Shape::List,
            (Some(Form::Null), _) if is_overridden() => Shape::Table,
            (Some(form), _) => Shape::Value(form),
            (None, Container::Implied)
                if matches!(self.cursor.content(false), Ok(Some(Content::List(_)))) =>
            {
                let has_names =
                    self.cursor.named_children().any(|child| !child.layer.is_variables());
                if has_names { Shape::Table } else { Shape::List }
            }
            (None, _) => Shape::Table,
        }
    }

    /// Whether it is there only as the start of longer names, as `password` is for the variable
    /// `PASSWORD_FILE`. Where a value is wanted, it then counts as absent.
    pub(super) fn is_only_a_prefix(&self) -> bool {
        let is_prefix = |found: &Found<'_>| found.layer.is_variables() || found.entry().goes_on;
        self.piece.is_none()
            && self.cursor.finds().iter().all(is_prefix)
            && matches!(self.cursor.content(true), Ok(None))
    }

    /// Whether the strongest that is said of it is a value, and not keys below it.
    pub(super) fn is_value_first(&self) -> bool {
        let value = self.cursor.value();
        self.piece.is_some()
            || value.is_some_and(|value| {
                self.cursor.named_children().all(|child| child.rank > value.rank)
            })
    }

    pub(super) fn resolver(&self) -> Resolver<'e> {
        Resolver::new(self.supply.stack, Rc::clone(&self.supply.spent))
    }

    /// The value here, with the resolver that knows where it came from.
    fn read(&self, shape: ValueShape) -> Result<(Option<ConfigValue>, Resolver<'e>)> {
        let mut resolver = self.resolver();
        let value = match self.cursor.value() {
            Some(found) if self.piece.is_some() => {
                resolver.entry(&self.cursor.key, found, shape).ok()
            }
            Some(found) if self.is_stray => Some(resolver.entry(&self.cursor.key, found, shape)?),
            Some(_) => resolver.read(&self.cursor, shape)?,
            None => None,
        };
        Ok((self.piece.as_ref().map(|piece| piece.0.clone()).or(value), resolver))
    }

    pub(super) fn value(&self, shape: ValueShape) -> Result<ConfigValue> {
        match &self.piece {
            Some(piece) => Ok(piece.0.clone()),
            None => self.read(shape)?.0.ok_or(Fault::NotAValue),
        }
    }

    pub(super) fn scalar<T: FromValue>(&self) -> Result<T> {
        let value = self.value(ValueShape::Text)?;
        T::from_value(&value)
            .map_err(|cause| self.unconvertible(Some(type_name::<T>()), cause).into())
    }

    /// The items of a list, or of comma-separated text.
    pub(super) fn items(&self) -> Result<Vec<Self>> {
        if self.piece.is_none()
            && let Some(Content::List(items)) = self.content(true)?
        {
            return Ok(items.into_iter().map(|item| self.at(item)).collect());
        }
        // Text is a list of itself, without end for a type that is a list of itself.
        if self.splits > MOST_SPLITS {
            return Err(Complaint::Unexpected("a list".to_owned()).into());
        }
        let value = self.value(ValueShape::List)?;
        let items = value.items().map_err(|cause| self.unconvertible(None, cause))?;
        Ok(items
            .iter()
            .enumerate()
            .map(|(index, item)| self.piece(index.to_string(), item.clone()))
            .collect())
    }

    /// Whether text stands where a table is wanted, with no keys below it.
    pub(super) fn is_only_text(&self) -> bool {
        // An unrelated variable may share the name, as `USER` does with a table `user`.
        let is_text = |found: Found<'_>| !found.layer.is_variables() && !found.text().is_empty();
        let has_children =
            self.cursor.finds().iter().any(|found| found.children().next().is_some());
        self.piece.is_some() || (!has_children && self.cursor.value().is_some_and(is_text))
    }

    /// The entries of a map: the keys below, and `name=value` pairs in text.
    pub(super) fn entries(&self) -> Result<Vec<(Text, Self)>> {
        let mut entries = Vec::new();
        if self.piece.is_none() {
            entries.extend(
                map_entries(&self.cursor)?
                    .into_iter()
                    .map(|(name, cursor)| (name, self.at(cursor).in_role(Role::Entry))),
            );
        }
        let overrides = || {
            self.is_value_first()
                && self.cursor.value().is_some_and(|found| found.text().contains('='))
        };
        if self.is_only_text() || overrides() {
            let value = self.value(ValueShape::Text)?;
            let pairs = value.entries().map_err(|cause| self.unconvertible(None, cause))?;
            let names: Set<_> = pairs.iter().map(|(name, _)| &**name).collect();
            entries.retain(|(name, entry)| {
                !names.contains(&**name) || {
                    entry.cursor.mark_whole();
                    false
                }
            });
            entries.extend(
                pairs.iter().map(|(name, value)| (name.into(), self.piece(name, value.clone()))),
            );
        }
        Ok(entries)
    }

    /// This entry of a map if it is a value or a list, and each one below it under a dotted name.
    pub(super) fn dotted(self, name: Text, into: &mut Vec<(Text, Self)>) -> Result<()> {
        let has_names = self.piece.is_none() && self.cursor.named_children().next().is_some();
        if !has_names {
            into.push((name, self));
            return Ok(());
        }
        if self.cursor.value().is_some_and(|found| found.form() != Some(Form::Blank)) {
            into.push((name.clone(), self.clone()));
        }
        for (below, cursor) in map_entries(&self.cursor)? {
            self.at(cursor).dotted(format!("{name}.{below}").into(), into)?;
        }
        Ok(())
    }

    /// The children for those of `names` that are set, in that order. Each entry goes to one name:
    /// the one that it is spelt as, or else the first that it matches.
    pub(super) fn fields<N: AsRef<str> + Copy>(&self, names: &[N]) -> Vec<(N, Self)> {
        let (mut fields, mut given) = (Vec::<(N, Self)>::new(), Set::default());
        for &name in names.iter().filter(|_| self.piece.is_none()) {
            let mut finds = self.cursor.matching(self.cursor.finds(), name.as_ref());
            let is_anothers = |found: &Found<'_>| {
                let word = &*found.entry().word;
                word != name.as_ref()
                    && !found.layer.is_variables()
                    && !name.as_ref().contains('.')
                    && names.iter().any(|other| other.as_ref() == word)
            };
            finds.retain(|found| !is_anothers(found) && given.insert(found.identity()));
            if !finds.is_empty() {
                fields.push((name, self.at(self.cursor.below(name.as_ref(), finds))));
            }
        }
        let finds = fields.iter().flat_map(|(_, field)| field.cursor.finds());
        let longer = finds
            .filter(|found| found.layer.is_variables())
            .map(|found| found.identity())
            .collect();
        self.cursor
            .clone()
            .share_claims(fields.iter_mut().map(|(_, field)| &mut field.cursor), longer);
        fields.retain(|(_, field)| field.cursor.has_substance());
        fields
    }

    /// The written keys below that are none of `fields`. Variables are left out, so that
    /// `deny_unknown_fields` does not depend on what else is set.
    pub(super) fn strays(&self, fields: &[&str]) -> Vec<(Text, Self)> {
        let first_word = |name: &str| folded(name.split('.').next().unwrap_or(name));
        let known: Set<_> = fields.iter().map(|field| first_word(field)).collect();
        let mut names = Vec::new();
        self.written().for_each(|found| found.names(&mut names));
        let mut seen = Set::default();
        names.retain(|(name, _)| !known.contains(&first_word(name)) && seen.insert(name.clone()));
        let node = |name: &Text, found| self.at(self.cursor.below(name.clone(), vec![found]));
        names.into_iter().map(|(name, found)| (name.clone(), node(&name, found))).collect()
    }

    /// Of several variants, the one in the strongest source. The others are overridden.
    pub(super) fn variant(
        &self,
        variants: &'static [&'static str],
    ) -> Result<(&'static str, Self)> {
        let mut present = self.fields(variants);
        let strongest = present.iter().map(|(_, variant)| variant.rank()).min();
        let stray = self
            .strays(variants)
            .into_iter()
            .find(|(_, stray)| strongest.is_none_or(|rank| stray.rank() <= rank));
        if present.is_empty() && self.role == Role::Entry {
            return Err(Fault::NotAValue);
        }
        if let Some((name, _)) = stray {
            return Err(Complaint::UnknownVariant(name.into(), variants).into());
        }
        present
            .extract_if(.., |(_, variant)| Some(variant.rank()) != strongest)
            .for_each(|(_, weaker)| weaker.cursor.mark_whole());
        self.cursor.mark_read();
        match (present.pop(), present.is_empty()) {
            (Some(only), true) => Ok(only),
            (None, _) if self.is_only_a_prefix() => Err(Fault::NotAValue),
            _ => Err(Complaint::Other(format!(
                "expected exactly one of {}",
                wording::list(variants)
            ))
            .into()),
        }
    }

    /// This field together with another name of it. One source may not give both, unless they are
    /// spellings of one name.
    pub(super) fn merged(&self, alias: &Self) -> Option<Self> {
        let (own, other) = (self.cursor.finds(), alias.cursor.finds());
        let agree = |a: &Found<'_>, b: &Found<'_>| {
            a.rank != b.rank || folded(&a.entry().word) == folded(&b.entry().word)
        };
        let named = if alias.rank() < self.rank() { alias } else { self };
        own.iter()
            .all(|a| other.iter().all(|b| agree(a, b)))
            .then(|| self.at(named.cursor.with([own, other].concat())))
    }

    pub(super) fn written(&self) -> impl Iterator<Item = Found<'e>> {
        self.cursor
            .finds()
            .iter()
            .copied()
            .filter(|found| self.piece.is_none() && !found.layer.is_variables())
    }

    /// The place of its strongest source.
    pub(super) fn rank(&self) -> u32 {
        self.cursor.finds().first().map_or(u32::MAX, |found| found.rank)
    }

    /// Gives a fault of this node its key and its source. `wanted` is the name of a type.
    pub(super) fn locate(&self, fault: Fault, wanted: Option<&str>) -> Vec<Problem> {
        // serde's own helper types have names that start so, and mean nothing to a user.
        let wanted = wanted.filter(|name| !short_type_name(name).contains("__"));
        vec![match fault {
            Fault::Located(problems) => return problems,
            Fault::Complaint(Complaint::MissingField(field)) => self.missing(field),
            Fault::Complaint(Complaint::UnknownField(name, known)) => {
                let stray = self.at(self.cursor.child(&name));
                let summary = format!(
                    "{} in `{}`",
                    Complaint::UnknownField(name.clone(), known),
                    self.cursor.key
                );
                stray
                    .with_source(Problem::new(ErrorKind::Conversion, summary))
                    .suggest(&name, known)
            }
            Fault::NotAValue if self.shape() == Shape::List => {
                self.unconvertible(wanted, "expected one value".into())
            }
            fault => self.unconvertible(wanted, fault.to_string().into()),
        }]
    }

    pub(super) fn unconvertible(&self, wanted: Option<&str>, cause: BoxError) -> Problem {
        let (value, mut resolver) =
            self.read(ValueShape::Text).unwrap_or_else(|_| (None, self.resolver()));
        resolver.under(&self.cursor.key.to_string());
        let problem = match value.filter(|_| matches!(self.shape(), Shape::Value(_))) {
            Some(value) if self.piece.is_none() || self.cursor.value().is_some() => {
                resolver.unconvertible(&value, wanted, cause)
            }
            value => {
                // The complaint may quote any value below.
                self.cursor
                    .finds()
                    .iter()
                    .flat_map(|found| found.subtree())
                    .for_each(|found| resolver.beside(found));
                let whole = if self.shape() == Shape::List {
                    ConfigValue::list(Vec::new())
                } else {
                    ConfigValue::map(Vec::new())
                };
                let value = value.filter(|_| self.piece.is_some()).unwrap_or(whole);
                self.with_source(resolver.unconvertible(&value, wanted, cause))
            }
        };
        self.cursor.with_replacement(problem)
    }

    fn missing(&self, field: &str) -> Problem {
        let (resolver, key) = (self.resolver(), self.cursor.key.child(field).to_string());
        let is_from_variables = self.cursor.exists() && self.written().next().is_none();
        let problem = resolver.no_value(&key);
        let problem = self.cursor.with_replacement(if is_from_variables {
            self.with_source(problem)
        } else {
            problem
        });
        resolver.with_hints(problem, &key)
    }

    pub(super) fn with_source(&self, problem: Problem) -> Problem {
        let (key, first) = (&self.cursor.key, self.cursor.first());
        problem.about(None, first.and_then(Found::location)).fact(match first {
            Some(found) => format!("`{key}` comes from {}", found.source()),
            None => format!("nothing is set below `{key}`"),
        })
    }
}

/// The variant that a text names: exactly, or else in another case or spelling.
pub(super) fn variant_for<'v>(text: &str, variants: &[&'v str]) -> Option<&'v str> {
    let exact = variants.iter().find(|variant| **variant == text);
    let trimmed = || variants.iter().find(|variant| **variant == text.trim());
    let relaxed = || variants.iter().find(|variant| folded(variant) == folded(text.trim()));
    exact.or_else(trimmed).or_else(relaxed).copied()
}
