//! One key, seen through all the layers at once.

use std::rc::Rc;

use super::found::{Found, FoundId};
use super::key::Key;
use super::layer::{Form, Usage};
use super::limits::MAX_NESTING;
use super::spelling;
use crate::error::{ErrorKind, Problem};
use crate::support::{Arrange, PushAll, Set, Text, ToVec};

pub(super) type Finds<'a> = Vec<Found<'a>>;

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    pub(super) key: Key,
    /// Strongest first.
    finds: Finds<'a>,
    claims: Option<Rc<Claims>>,
    /// Whether it is a `null` over something.
    pub(super) is_cleared: bool,
    /// Within a list that replaces another: an item of each.
    replacement: Option<Rc<[Found<'a>; 2]>>,
}

/// The entries that belong to a longer name, as `password_file` does and `password` does not.
struct Claims {
    entries: Set<FoundId>,
    outer: Option<Rc<Claims>>,
}

/// A value or a list. Either comes whole from the strongest layer that has one.
pub(super) enum Content<'a> {
    Value(Found<'a>),
    List(Vec<Cursor<'a>>),
}

impl<'a> Cursor<'a> {
    pub(super) fn root(finds: Finds<'a>) -> Self {
        Self { key: Key::default(), finds, claims: None, is_cleared: false, replacement: None }
    }

    /// The given entries, as a child of this key.
    pub(super) fn below(&self, name: impl Into<Text>, finds: Finds<'a>) -> Self {
        Self { key: self.key.child(name), ..self.with(finds) }
    }

    /// Other entries for the same key.
    pub(super) fn with(&self, mut finds: Finds<'a>) -> Self {
        finds.arrange_by_key(|found| found.rank);
        let all = finds.len();
        clear_below_null(&mut finds);
        let is_cleared = finds.len() < all && finds[0].form() == Some(Form::Null);
        let (claims, replacement) = (self.claims.clone(), self.replacement.clone());
        Self { key: self.key.clone(), finds, claims, is_cleared, replacement }
    }

    /// The same key, with no step down leading to any of `entries`.
    pub(super) fn without(&self, entries: Set<FoundId>) -> Self {
        let mut cursor = self.clone();
        cursor.share_claims([], entries);
        cursor
    }

    /// Keeps every step down from this key, and from each of `children`, away from `entries`.
    pub(super) fn share_claims<'c>(
        &mut self,
        children: impl IntoIterator<Item = &'c mut Self>,
        entries: Set<FoundId>,
    ) where
        'a: 'c,
    {
        if !entries.is_empty() {
            self.claims = Some(Rc::new(Claims { entries, outer: self.claims.take() }));
            children.into_iter().for_each(|child| child.claims = self.claims.clone());
        }
    }

    /// Follows a path such as `db.replicas[0]`.
    pub(super) fn at(&self, path: &str) -> Self {
        // No layer goes deeper than the limit.
        let names = spelling::names(path).take(MAX_NESTING + 1);
        names.fold(self.clone(), |cursor, name| cursor.child(name))
    }

    /// The child of that name in any spelling.
    pub(super) fn child(&self, name: &str) -> Self {
        self.below(name, self.matching(&self.finds, name))
    }

    /// Where a name leads from some of this key's entries.
    pub(super) fn matching(&self, from: &[Found<'a>], name: &str) -> Finds<'a> {
        name.split('.').fold(from.into(), |above: Finds<'a>, word| {
            let below = above.iter().flat_map(|found| found.matching(word));
            let mut below = below.filter(|&found| self.is_live(found)).to_vec();
            drop_rivals(&mut below, word);
            clear_below_null(&mut below);
            below
        })
    }

    /// Whether anything is left of an entry, when the claims are taken out.
    pub(super) fn is_live(&self, found: Found<'a>) -> bool {
        let mut claims =
            std::iter::successors(self.claims.as_deref(), |claims| claims.outer.as_deref());
        self.claims.is_none()
            || (!claims.any(|claims| claims.entries.contains(&found.identity()))
                && (found.is_an_end() || found.children().any(|child| self.is_live(child))))
    }

    pub(super) fn finds(&self) -> &[Found<'a>] {
        &self.finds
    }

    pub(super) fn exists(&self) -> bool {
        !self.finds.is_empty()
    }

    /// Whether anything is left of it, when the claims below it are taken out.
    #[cfg(feature = "config")]
    pub(super) fn has_substance(&self) -> bool {
        self.finds
            .iter()
            .any(|found| found.is_an_end() || found.children().any(|child| self.is_live(child)))
    }

    /// The strongest entry with a value at exactly this key.
    pub(super) fn value(&self) -> Option<Found<'a>> {
        self.finds.iter().copied().find(|found| found.form().is_some())
    }

    /// The value here, or else the first one below.
    pub(super) fn first(&self) -> Option<Found<'a>> {
        self.value().or_else(|| {
            let live = self.finds.first()?.subtree().skip(1).filter(|&found| self.is_live(found));
            live.chain(self.finds.first().copied()).find(|found| found.is_an_end())
        })
    }

    /// The entries one level down that are no items of a list.
    pub(super) fn named_children(&self) -> impl Iterator<Item = Found<'a>> {
        let children = self.finds.iter().flat_map(|found| found.children());
        children
            .filter(|&child| spelling::index(&child.entry().word).is_none() && self.is_live(child))
    }

    /// Notes that the value here was read, and with it those that it overrides.
    pub(super) fn mark_read(&self) {
        self.finds.iter().for_each(|found| found.entry().mark(Usage::Value));
    }

    pub(super) fn mark_whole(&self) {
        self.finds.iter().for_each(|found| found.entry().mark(Usage::Whole));
    }

    /// The content, which from now on counts as read, as does all that it overrides.
    pub(super) fn take(&self, wants_list: bool) -> Result<Option<Content<'a>>, Problem> {
        let content = self.content(wants_list)?;
        let rank = match &content {
            None => return Ok(None),
            Some(Content::Value(found)) => found.rank,
            Some(Content::List(items)) => items[0].finds[0].rank,
        };
        self.mark_read();
        let weaker =
            self.finds.iter().filter(|found| found.rank > rank).flat_map(|found| found.children());
        weaker
            .filter(|item| spelling::index(&item.entry().word).is_some())
            .for_each(|item| item.entry().mark(Usage::Whole));
        Ok(content)
    }

    /// Numbered keys with a gap are a fault where a list is wanted, and otherwise no list.
    pub(super) fn content(&self, wants_list: bool) -> Result<Option<Content<'a>>, Problem> {
        let mut layers = self.finds.chunk_by(|a, b| a.rank == b.rank);
        while let Some(finds) = layers.next() {
            let value = finds.iter().find(|found| found.form().is_some());
            let items = if value.is_some() { Vec::new() } else { self.numbered(finds) };
            let gap = items.iter().enumerate().find(|(expected, (index, _))| expected != index);
            if value.is_none() && (items.is_empty() || (gap.is_some() && !wants_list)) {
                continue;
            }
            if let Some(&value) = value {
                return Ok(Some(Content::Value(value)));
            }
            let replaced = layers.find_map(|weaker| {
                let value = weaker.iter().copied().find(|found| found.form().is_some());
                value.or_else(|| self.numbered(weaker).first().map(|(_, item)| *item))
            });
            let replacement = replaced.map(|replaced| Rc::new([items[0].1, replaced]));
            let list =
                Self { replacement: replacement.or(self.replacement.clone()), ..self.clone() };
            if let Some((missing, (_, next))) = gap {
                return Err(list.gap(missing, *next));
            }
            let item =
                |(_, item): (_, Found<'a>)| list.below(item.entry().word.clone(), vec![item]);
            return Ok(Some(Content::List(items.into_iter().map(item).to_vec())));
        }
        Ok(None)
    }

    /// The numbered children within one layer, in order. Two spellings that both have an item of
    /// one number are two lists, and only the first counts.
    fn numbered(&self, finds: &[Found<'a>]) -> Vec<(usize, Found<'a>)> {
        let mut items: Vec<(usize, Found<'a>)> = Vec::new();
        for found in finds {
            let live = found.children().filter(|&child| self.is_live(child));
            let more = live
                .filter_map(|child| Some((spelling::index(&child.entry().word)?, child)))
                .to_vec();
            if more
                .iter()
                .all(|(index, _)| items.binary_search_by_key(index, |item| item.0).is_err())
            {
                items.push_all(more);
                items.arrange_by_key(|(index, _)| *index);
            }
        }
        items.dedup_by_key(|(index, _)| *index);
        items
    }

    fn gap(&self, missing: usize, next: Found<'_>) -> Problem {
        let next = next.first_value();
        let summary = format!("the list `{}` has no item {missing}", self.key);
        let problem = Problem::new(ErrorKind::Conversion, summary)
            .about(None, next.location())
            .fact(format_args!("`{}` comes from {}", next.key(), next.source()));
        self.with_replacement(problem)
            .help("a list comes whole from one source, and is numbered from 0 without gaps")
    }

    /// Says so if this key is in a list that replaces another.
    pub(super) fn with_replacement(&self, problem: Problem) -> Problem {
        let Some([winner, loser]) = self.replacement.as_deref() else { return problem };
        problem.note(format_args!(
            "{} replaces the whole list from {}; lists are not merged",
            winner.source(),
            loser.source()
        ))
    }
}

fn clear_below_null(finds: &mut Finds<'_>) {
    if let Some(null) = finds.iter().find(|found| found.form() == Some(Form::Null)) {
        let kept = finds.partition_point(|found| found.rank <= null.rank);
        finds.drain(kept..).for_each(|cleared| cleared.entry().mark(Usage::Whole));
    }
}

/// Where one source has `m` and `M`, and they cannot both be meant for one key, `M` is another
/// key than `m` in every source.
fn drop_rivals(finds: &mut Finds<'_>, word: &str) {
    let conflict = |a: Found<'_>, b: Found<'_>| {
        (a.form().is_some() && b.form().is_some())
            || a.children().any(|child| !b.matching(&child.entry().word).is_empty())
    };
    let mut rivals = Vec::new();
    for layer in finds.chunk_by(|a, b| a.rank == b.rank) {
        let is_exact = |found: &&Found<'_>| found.entry().word == word;
        let Some(&exact) = layer.iter().find(is_exact).filter(|found| !found.layer.is_variables())
        else {
            continue;
        };
        let others = layer.iter().filter(|other| !is_exact(other) && conflict(exact, **other));
        rivals.push_all(others.map(|other| &other.entry().word));
    }
    finds.retain(|found| found.layer.is_variables() || !rivals.contains(&&found.entry().word));
}
