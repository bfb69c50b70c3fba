//! The entries of a map, merged from all the layers.
//!
//! Their names are data. In one source, names that differ are different entries. Across sources an
//! exact match comes first, and then the one entry that has the same words.

use super::cursor::{Cursor, Finds};
use super::found::{Found, FoundId};
use super::layer::{Container, Usage};
use crate::error::{ErrorKind, Problem, wording};
use crate::support::{Arrange, Map, PushAll, Set, Text, ToVec, words};

/// Each entry under the name that the weakest source gives it, in the order of their writing.
pub(super) fn map_entries<'a>(map: &Cursor<'a>) -> Result<Vec<(Text, Cursor<'a>)>, Problem> {
    let (variables, mut written): (Finds<'a>, Finds<'a>) =
        map.finds().iter().copied().partition(|found| found.layer.is_variables());
    // A table replaces a weaker list.
    if let Some(table) =
        written.iter().position(|found| found.entry().container == Container::Table)
    {
        let lists = written.extract_if(table.., |found| found.entry().container == Container::List);
        lists.for_each(|list| list.entry().mark(Usage::Whole));
    }
    let mut merge = Merge::default();
    for layer in written.chunk_by(|a, b| a.rank == b.rank).rev() {
        merge.add_layer(names(map, layer));
    }
    merge.claim_dotted(map, &written);
    merge.claim_variables(map, &variables)?;

    let map = map.without(std::mem::take(&mut merge.claimed));
    merge.entries.iter_mut().for_each(|entry| entry.own.retain(|found| map.is_live(*found)));
    for (name, found) in names(&map, &variables) {
        let position = merge.by_name.get(&name).copied().unwrap_or_else(|| merge.push(name));
        merge.entries[position].own.push(found);
    }
    let entries = merge.entries.into_iter().map(|Entry { name, mut own, claimed }| {
        own.reverse();
        own.push_all(claimed);
        (name.clone(), map.below(name, own))
    });
    Ok(entries.filter(|(_, cursor)| cursor.exists()).to_vec())
}

fn names<'a>(map: &Cursor<'a>, finds: &[Found<'a>]) -> Vec<(Text, Found<'a>)> {
    let mut names = Vec::new();
    finds.iter().rev().for_each(|found| found.names(&mut names));
    names.retain(|(_, found)| map.is_live(*found));
    names
}

#[derive(Default)]
struct Merge<'a> {
    entries: Vec<Entry<'a>>,
    by_name: Map<Text, usize>,
    /// `None` where several entries have those words.
    by_words: Map<Text, Option<usize>>,
    /// How many of the entries `by_words` knows.
    indexed: usize,
    claimed: Set<FoundId>,
}

struct Entry<'a> {
    name: Text,
    /// Where a source has this name, weakest first.
    own: Finds<'a>,
    /// Where a source reaches it by several steps.
    claimed: Vec<Found<'a>>,
}

impl<'a> Merge<'a> {
    fn push(&mut self, name: Text) -> usize {
        self.by_name.insert(name.clone(), self.entries.len());
        self.entries.push(Entry { name, own: Finds::new(), claimed: Vec::new() });
        self.entries.len() - 1
    }

    fn add_layer(&mut self, names: Vec<(Text, Found<'a>)>) {
        for (position, entry) in self.entries.iter().enumerate().skip(self.indexed) {
            let slot = self.by_words.entry(words(&entry.name));
            slot.and_modify(|several| *several = None).or_insert(Some(position));
        }
        self.indexed = self.entries.len();

        let exact = names.iter().filter_map(|(name, _)| self.by_name.get(name));
        let mut matched: Set<usize> = exact.copied().collect();
        for (name, found) in names {
            let position = self.by_name.get(&name).copied().or_else(|| {
                let alike = (self.indexed > 0).then(|| *self.by_words.get(&words(&name))?)??;
                matched.insert(alike).then_some(alike)
            });
            let position = position.unwrap_or_else(|| self.push(name));
            self.entries[position].own.push(found);
        }
    }

    /// `"example.com"` in one source is `example`, and below it `com`, in another.
    fn claim_dotted(&mut self, map: &Cursor<'a>, written: &[Found<'a>]) {
        for entry in self.entries.iter_mut().filter(|entry| entry.name.contains('.')) {
            let is_other = |found: &Found<'_>| entry.own.iter().all(|own| own.rank != found.rank);
            for above in written.iter().filter(|found| is_other(found)) {
                let has_the_words =
                    |found: &Found<'_>| words(&joined(*above, *found, ".")) == words(&entry.name);
                let is_in_steps = |found: &Found<'_>| !found.layer.is_one_name(above.id, found.id);
                let finds = map.matching(&[*above], &entry.name).into_iter();
                entry.claimed.push_all(finds.filter(has_the_words).filter(is_in_steps));
            }
            self.claimed.extend(entry.claimed.iter().map(|found| found.identity()));
        }
    }

    /// `SSL_MODE` belongs to `ssl-mode` if a file has that, and is then no entry `ssl`.
    fn claim_variables(
        &mut self,
        map: &Cursor<'a>,
        variables: &[Found<'a>],
    ) -> Result<(), Problem> {
        let mut claims = Vec::new();
        for (position, entry) in self.entries.iter().enumerate() {
            for above in variables {
                for found in map.matching(&[*above], &entry.name) {
                    let (own, theirs) =
                        (entry.name.replace(['.', '_'], "-"), joined(*above, found, "-"));
                    // A variable has no case of its own, and reads as lower case.
                    let distance = u8::from(own != theirs) + u8::from(words(&own) != theirs);
                    claims.push((found, distance, position));
                }
            }
        }
        claims.arrange_by_key(|(found, distance, _)| (found.identity(), *distance));
        for rivals in claims.chunk_by(|a, b| a.0.identity() == b.0.identity()) {
            let (found, distance, position) = rivals[0];
            if rivals.get(1).is_some_and(|(_, next, _)| *next == distance) {
                let names = wording::list(rivals.iter().map(|rival| &self.entries[rival.2].name));
                let summary =
                    format!("{} could be for any of {names} in `{}`", found.source(), map.key);
                return Err(Problem::new(ErrorKind::Conversion, summary)
                    .help("set the entry in a file or an argument, where its name can be exact"));
            }
            self.entries[position].claimed.push(found);
            self.claimed.insert(found.identity());
        }
        Ok(())
    }
}

fn joined(above: Found<'_>, below: Found<'_>, separator: &str) -> String {
    let words = below.layer.words_between(above.id, below.id);
    words.iter().map(|word| word.as_str()).to_vec().join(separator)
}
