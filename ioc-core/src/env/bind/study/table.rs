//! Finds out which keys of a table are fields, and under which names.

use super::guesses::guesses;
use super::rig::{FIRST_FREE, Part, Rig, SUBJECT, Trial};
use super::wanted::Wanted;
use crate::env::bind::fault::{Complaint, Mark, Result, Wish};
use crate::env::bind::node::{Node, Shape};
use crate::env::bind::offer::Offer;
use crate::env::found::{Found, FoundId};
use crate::env::layer::Form;
use crate::env::value::ConfigValue;
use crate::error::Problem;
use crate::support::{Set, Text};

/// How many keys are tried as fields at once.
const BATCH: usize = 256;

/// A key that no struct has, so that a map, which would take every guess, stops at it.
const NO_FIELD: Mark = Mark(FIRST_FREE);
const FIRST_GUESS: usize = FIRST_FREE + 1;

pub(super) struct Table<'e> {
    node: Node<'e>,
    /// Its keys, and how many of them have been guessed from.
    keys: Vec<(Text, Node<'e>)>,
    guessed: usize,
    /// The names that may be fields, and are still to be tried.
    pending: Vec<Text>,
    /// Those that have been put off once.
    postponed: Set<Text>,
    /// The fields that the type has named itself.
    named: Set<&'static str>,
    fields: Vec<(Field<'e>, Part<'e>)>,
    /// The fields whose names are only the start of longer ones.
    pub(super) absent: Vec<Text>,
    /// The entries that the fields have taken.
    claimed: Set<FoundId>,
    /// Whether it refuses keys that it does not know.
    is_closed: bool,
    /// Whether this is within an untagged enum, where one variant may refuse what the next takes.
    pub(super) in_alternatives: bool,
}

/// A key that the type has asked for.
pub(super) struct Field<'e> {
    pub(super) name: Text,
    pub(super) node: Node<'e>,
    pub(super) wishes: Vec<Wish>,
    /// Whether it is in a flattened `Option`, which becomes `None` on any fault.
    pub(super) is_in_optional_group: bool,
}

impl Field<'_> {
    /// Whether it is written under the field's own name, in a format that has types.
    pub(super) fn is_exact(&self) -> bool {
        let is_typed =
            |found: Found<'_>| found.subtree().all(|found| found.form() != Some(Form::Loose));
        self.node
            .cursor
            .finds()
            .first()
            .is_some_and(|&found| self.name.ends_with(&*found.entry().word) && is_typed(found))
    }
}

impl<'e> Table<'e> {
    pub(super) fn new(
        node: &Node<'e>,
        may_have_fields: bool,
        in_alternatives: bool,
    ) -> Result<Self> {
        let keys = if may_have_fields { node.entries()? } else { Vec::new() };
        let (pending, postponed, named, fields, absent, claimed) = Default::default();
        Ok(Self {
            node: node.clone(),
            keys,
            guessed: 0,
            pending,
            postponed,
            named,
            fields,
            absent,
            claimed,
            is_closed: false,
            in_alternatives,
        })
    }

    /// The samples of the fields, and then more entries.
    pub(super) fn with(&self, more: impl IntoIterator<Item = (Offer<'e>, Offer<'e>)>) -> Offer<'e> {
        Offer::Table(self.samples(None).chain(more).collect())
    }

    /// A faulty value is left out, so that the type reads on to the next.
    fn samples(
        &self,
        swap: Option<(usize, Offer<'e>)>,
    ) -> impl Iterator<Item = (Offer<'e>, Offer<'e>)> {
        self.fields.iter().enumerate().filter_map(move |(position, (field, part))| {
            let stays =
                part.is_accepted || self.in_alternatives || matches!(part.sample, Offer::Table(_));
            let swapped = swap.as_ref().filter(|(at, _)| *at == position).map(|(_, offer)| offer);
            stays
                .then(|| (Offer::Text(field.name.clone()), swapped.unwrap_or(&part.sample).clone()))
        })
    }

    fn with_swapped(&self, position: usize, offer: Offer<'e>) -> Offer<'e> {
        Offer::Table(self.samples(Some((position, offer))).collect())
    }

    /// Each guess stands twice, so that a field that takes a mark still shows itself, as a duplicate.
    fn with_guesses(&self, guesses: &[Text]) -> Offer<'e> {
        let stop =
            (!self.is_closed).then(|| (Offer::text(&NO_FIELD.text()), Offer::Mark(NO_FIELD)));
        let marked =
            |(number, name): (_, &Text)| (Offer::Text(name.clone()), Offer::Mark(Mark(number)));
        let marked = (FIRST_GUESS..).zip(guesses).map(marked);
        self.with(stop.into_iter().chain(marked.flat_map(|entry| [entry.clone(), entry])))
    }

    fn with_subject(&self, name: &Text) -> Offer<'e> {
        self.with([(Offer::Text(name.clone()), Offer::Mark(SUBJECT))])
    }

    /// What is set under a name, and belongs to no other field.
    fn unclaimed(&self, name: &str) -> Option<Node<'e>> {
        let mut finds = self.node.cursor.matching(self.node.cursor.finds(), name);
        finds.retain(|found| !self.claimed.contains(&found.identity()));
        // Messages name it as it is written.
        let is_written = !finds.first()?.layer.is_variables() && !name.contains('.');
        let name = if is_written { &finds[0].entry().word } else { name };
        let child = self.node.cursor.below(name, finds).without(self.claimed.clone());
        (child.has_substance() && !self.node.is_piece()).then(|| self.node.at(child))
    }

    /// The next key that the type reads as a field.
    pub(super) fn next_field(&mut self, rig: &mut Rig<'_, 'e>) -> Option<Field<'e>> {
        while !self.keys.is_empty() {
            if self.guessed == 0 {
                self.guess_more();
            }
            let trial = rig.ask(self.with_guesses(&self.pending));
            let refused = trial.heard.iter().filter_map(|complaint| match complaint {
                Complaint::Mark(Mark(number), _) => number.checked_sub(FIRST_GUESS),
                _ => None,
            });
            let refused = refused.min().filter(|&position| position < self.pending.len());
            let field = match refused {
                _ if self.take_names_from(&trial, refused.is_none()) => None,
                Some(position) => self.refused_guess(position, &trial),
                None if trial.has_duplicate() && !self.pending.is_empty() => {
                    self.duplicate_guess(rig)
                }
                None if self.guessed == self.keys.len() => break,
                None => {
                    self.guess_more();
                    None
                }
            };
            if field.is_some() {
                return field;
            }
        }
        None
    }

    fn guess_more(&mut self) {
        let end = self.keys.len().min(self.guessed + BATCH);
        self.pending = guesses(&self.keys[self.guessed..end]);
        self.guessed = end;
    }

    /// Puts first the fields that the type names: all, if it refuses unknown ones, and else one that
    /// it misses. False if there is nothing new.
    fn take_names_from(&mut self, trial: &Trial, is_stuck: bool) -> bool {
        let was_closed = self.is_closed;
        let mut names = Vec::from_iter(trial.missing().filter(|_| is_stuck));
        for complaint in &trial.heard {
            if let Complaint::UnknownField(_, known) = complaint {
                self.is_closed = true;
                names.extend(*known);
            }
        }
        names.retain(|name| self.unclaimed(name).is_some() && self.named.insert(*name));
        self.pending.retain(|guess| !names.contains(&&**guess));
        self.pending.splice(..0, names.iter().copied().map(Text::new_static));
        !names.is_empty() || self.is_closed != was_closed
    }

    fn refused_guess(&mut self, position: usize, trial: &Trial) -> Option<Field<'e>> {
        let (name, mark) = (self.pending.remove(position), Mark(FIRST_GUESS + position));
        // serde has dropped the refusal. For an untagged enum it then makes one of its own.
        let is_dropped =
            !matches!(trial.last_word(), Some(Complaint::Mark(last, _)) if *last == mark);
        self.in_alternatives |= matches!(trial.last_word(), Some(Complaint::Other(_)));
        // Where a map may take the table instead, its keys are data.
        let is_data = self.in_alternatives && !trial.wishes(NO_FIELD).is_empty();
        if is_data && self.keys.iter().all(|(key, _)| *key != name) {
            return None;
        }
        let is_in_optional_group = is_dropped && !self.in_alternatives && !trial.has_duplicate();
        Some(Field {
            node: self.unclaimed(&name)?,
            name,
            wishes: trial.wishes(mark),
            is_in_optional_group,
        })
    }

    /// Deals with the guess that a struct calls a duplicate.
    fn duplicate_guess(&mut self, rig: &mut Rig<'_, 'e>) -> Option<Field<'e>> {
        let positions: Vec<_> = (0..self.pending.len() - 1).collect();
        let is_sound_up_to =
            |&last: &usize| !rig.run(self.with_guesses(&self.pending[..=last])).has_duplicate();
        let name = self.pending.remove(positions.partition_point(is_sound_up_to));
        let node = self.unclaimed(&name)?;
        if !rig.run(self.with_subject(&name)).has_duplicate() {
            // Content that comes before its tag is only buffered, so it gets another turn.
            if self.postponed.insert(name.clone()) {
                self.pending.push(name);
                return None;
            }
            // It takes a mark, as the tag of an enum with `#[serde(other)]` does.
            return Some(Field { name, node, wishes: Vec::new(), is_in_optional_group: false });
        }
        // It is an alias, of the field in whose place it is read.
        for position in 0..self.fields.len() {
            let (field, part) = self.fields.remove(position);
            let wishes = rig.ask(self.with_subject(&name)).wishes(SUBJECT);
            match field.node.merged(&node) {
                Some(node) if !wishes.is_empty() => {
                    return Some(Field { name, node, wishes, ..field });
                }
                _ => self.fields.insert(position, (field, part)),
            }
        }
        None
    }

    pub(super) fn add(&mut self, field: Field<'e>, part: Part<'e>) {
        // `a.b` is no part of a plain value `a`, and may be for a map.
        let is_plain =
            matches!(field.node.shape(), Shape::Value(_)) && !matches!(part.whole, Offer::Table(_));
        let taken =
            field.node.cursor.finds().iter().filter(|found| !(is_plain && found.entry().goes_on));
        self.claimed.extend(taken.map(|found| found.identity()));
        self.fields.push((field, part));
    }

    /// An untagged enum takes the first variant that fits. If that one ignores the strongest source,
    /// and that source has a variant of its own, the weaker keys give way.
    pub(super) fn drop_overridden_variant(&mut self, rig: &mut Rig<'_, 'e>) {
        let ranks = || self.fields.iter().map(|(field, _)| field.node.rank());
        let Some((position, strongest)) = ranks().enumerate().min_by_key(|(_, rank)| *rank) else {
            return;
        };
        if !self.in_alternatives
            || ranks().all(|rank| rank == strongest)
            || !rig
                .run(self.with_swapped(position, Offer::Mark(SUBJECT)))
                .wishes(SUBJECT)
                .is_empty()
        {
            return;
        }
        let weaker: Vec<_> =
            self.fields.extract_if(.., |(field, _)| field.node.rank() > strongest).collect();
        match rig.refusal(&self.with([])) {
            None => weaker.iter().for_each(|(field, _)| field.node.cursor.mark_whole()),
            Some(_) => self.fields.extend(weaker),
        }
    }

    /// The keys that are no field.
    pub(super) fn rest(&self) -> Result<Vec<(Text, Node<'e>)>> {
        if self.node.is_piece() {
            return self.node.entries();
        }
        let mut rest = Vec::new();
        for (name, entry) in
            self.node.at(self.node.cursor.without(self.claimed.clone())).entries()?
        {
            match self.absent.contains(&name) {
                true => entry.dotted(name, &mut rest)?,
                false => rest.push((name, entry)),
            }
        }
        Ok(rest)
    }

    /// How to offer such keys, for a map whose keys are no text.
    pub(super) fn key_conversion(
        &self,
        rig: &mut Rig<'_, 'e>,
    ) -> impl Fn(&Text) -> Offer<'e> + use<'e> {
        let wishes = rig.run(self.with_subject(&NO_FIELD.text().into())).wishes(NO_FIELD);
        let wants: Vec<_> = wishes.iter().map(Wanted::of).collect();
        move |name| {
            let converted =
                wants.iter().find_map(|wanted| wanted.convert(&ConfigValue::from(&**name))?.ok());
            converted.unwrap_or_else(|| Offer::Text(name.clone()))
        }
    }

    /// Of keys that nothing asks for, drops variables, and those of a variant that is overridden.
    pub(super) fn keep_strays(&self, rest: &mut Vec<(Text, Node<'e>)>, rig: &mut Rig<'_, 'e>) {
        rest.retain(|(_, stray)| stray.is_piece() || stray.written().next().is_some());
        let weakest = rest.iter().map(|(_, stray)| stray.rank()).max().unwrap_or_default();
        let rivals = guesses(&rest[..rest.len().min(BATCH)]);
        let mut is_tag = |position, is_overridden: bool| {
            let wishes =
                rig.run(self.with_swapped(position, Offer::text(&SUBJECT.text()))).wishes(SUBJECT);
            // The key of a flattened enum is its tag: without it, another key is read in its place.
            let others = self.samples(None).filter(|(name, _)| !matches!(name, Offer::Text(name) if *name == self.fields[position].0.name));
            let marked =
                rivals.iter().map(|name| (Offer::Text(name.clone()), Offer::Mark(SUBJECT)));
            (is_overridden && wishes.iter().any(|wish| matches!(wish, Wish::Variant(_))))
                || !rig.run(Offer::Table(others.chain(marked).collect())).wishes(SUBJECT).is_empty()
        };
        let nodes = self.fields.iter().map(|(field, _)| &field.node).enumerate();
        let choosing = nodes.filter(|(position, node)| {
            node.rank() < weakest
                && (self.in_alternatives || is_tag(*position, node.cursor.finds().len() > 1))
        });
        if let Some(rank) = choosing.map(|(_, node)| node.rank()).min() {
            rest.extract_if(.., |(_, stray)| stray.rank() > rank)
                .for_each(|(_, stray)| stray.cursor.mark_whole());
        }
    }

    /// A flattened `Option` is `None` if one of its fields is missing, however many are set.
    pub(super) fn half_groups(&self, rig: &mut Rig<'_, 'e>) -> Vec<Problem> {
        let (mut warnings, mut seen) = (Vec::new(), Set::default());
        for (position, (field, part)) in self.fields.iter().enumerate() {
            if !(field.is_in_optional_group && part.is_accepted) {
                continue;
            }
            // With a mark, the group gives up before it finds out what it misses.
            let (whole, cut_short) = (
                rig.run(self.with([])),
                rig.run(self.with_swapped(position, Offer::Mark(SUBJECT))),
            );
            let missing =
                whole.missing().find(|missing| cut_short.missing().all(|other| other != *missing));
            if let Some(missing) = missing.filter(|missing| {
                whole.last_word() == cut_short.last_word() && seen.insert(*missing)
            }) {
                let (key, missing) = (&field.node.cursor.key, self.node.cursor.key.child(missing));
                let warning =
                    Problem::no_effect(format_args!("`{key}` has no effect without `{missing}`"));
                warnings.push(
                    field
                        .node
                        .with_source(warning)
                        .note("the flattened `Option` around them is `None`"),
                );
            }
        }
        warnings
    }

    /// The fields, and then `rest`, of which `sample` is one.
    pub(super) fn finish(
        self,
        rest: Vec<(Offer<'e>, Offer<'e>)>,
        sample: Option<(Offer<'e>, Offer<'e>)>,
    ) -> Part<'e> {
        let sample = self.with(sample);
        let fields =
            self.fields.into_iter().map(|(field, part)| (Offer::Text(field.name), part.whole));
        Part { whole: Offer::Table(fields.chain(rest).collect()), sample, is_accepted: true }
    }
}
