//! Studies a value, and in turn each part of it.

use super::plain::plain;
use super::rig::{Part, Rig, Trial};
use super::table::{Field, Table};
use super::wanted::Wanted;
use super::wants::{LONGEST_TUPLE, Reading, Wants};
use crate::env::bind::fault::{Fault, Result};
use crate::env::bind::node::Node;
use crate::env::bind::offer::{Offer, untyped_entries};
use crate::error::{ErrorKind, Problem, wording};
use crate::support::Text;

#[derive(Default)]
pub(in crate::env::bind) struct Findings {
    /// What was refused. It is at fault if the whole offer is refused too.
    pub(in crate::env::bind) suspects: Vec<Problem>,
    /// What is at fault in any case, since serde would drop it in silence.
    pub(in crate::env::bind) losses: Vec<Problem>,
    pub(in crate::env::bind) warnings: Vec<Problem>,
}

/// What to offer for a node. `run` gives an offer to the type.
pub(in crate::env::bind) fn study<'e>(
    node: &Node<'e>,
    run: &dyn Fn(&Offer<'e>) -> Trial,
) -> Result<(Offer<'e>, Findings)> {
    let mut study =
        Study { rig: Rig::new(run), in_alternatives: false, found: Findings::default() };
    let wants = Wants::here(&mut study.rig);
    let part = study.value(node, &wants)?.ok_or(Fault::NotAValue)?;
    Ok((part.whole, study.found))
}

struct Study<'r, 'e> {
    rig: Rig<'r, 'e>,
    /// Whether this is within an untagged enum, where one variant may refuse what the next takes.
    in_alternatives: bool,
    found: Findings,
}

impl<'e> Study<'_, 'e> {
    /// Does `work` with the last part of `container` as the place under study.
    fn within<R>(
        &mut self,
        container: Offer<'e>,
        admits_a_witness: bool,
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.rig.descend(container, admits_a_witness);
        let outcome = work(self);
        self.rig.ascend();
        outcome
    }

    /// What to offer in the place under study. `None` if the node is as good as absent.
    fn value(&mut self, node: &Node<'e>, wants: &Wants) -> Result<Option<Part<'e>>> {
        Ok(match wants.0[..] {
            [] => Some(Part::accepted(Offer::as_written(node)?)),
            [Wanted::Direct] => Some(Part::accepted(Offer::Direct(Box::new(node.clone())))),
            [Wanted::Anything] => {
                Some(Part { whole: Offer::as_written(node)?, ..Part::accepted(Offer::text("a")) })
            }
            _ => {
                let outside = self.in_alternatives;
                self.in_alternatives |= wants.0.len() > 1;
                let part = self.first_accepted(node, wants);
                self.in_alternatives = outside;
                part
            }
        })
    }

    /// An item of a list or a map, which cannot be absent.
    fn item(&mut self, node: &Node<'e>, wants: &Wants) -> Result<Part<'e>> {
        let has_enough =
            self.found.suspects.len() + self.found.losses.len() >= wording::MOST_HINTED;
        let part =
            if has_enough && !self.in_alternatives { None } else { self.value(node, wants)? };
        part.map_or_else(|| Offer::as_written(node).map(Part::refused), Ok)
    }

    /// If no reading is accepted, the faults are those of the first that has any.
    fn first_accepted(&mut self, node: &Node<'e>, wants: &Wants) -> Option<Part<'e>> {
        let (known, mut refused) = (self.found.suspects.len(), None);
        for reading in wants.readings(node, &mut self.rig) {
            let part = self.read(reading, node, wants).unwrap_or_else(|fault| {
                let problems = node.locate(fault, None);
                // No other variant and no default makes up for a placeholder that has no value.
                let is_certain = problems
                    .iter()
                    .any(|problem| problem.kind() == ErrorKind::UnresolvedPlaceholder);
                if is_certain { &mut self.found.losses } else { &mut self.found.suspects }
                    .extend(problems);
                Part::refused(Offer::Nothing)
            });
            if part.is_accepted {
                // It overrides a table that the type would have taken too.
                if matches!(reading, Reading::Value | Reading::List)
                    && wants.is_open()
                    && node.is_value_first()
                {
                    node.cursor.mark_whole();
                }
                return Some(part);
            }
            let suspects = self.found.suspects.split_off(known);
            if refused.as_ref().is_none_or(|(_, earlier): &(_, Vec<_>)| earlier.is_empty()) {
                refused = Some((part, suspects));
            }
        }
        let (mut part, suspects) = refused?;
        self.found.suspects.extend(suspects);
        if self.in_alternatives {
            part.whole = Offer::as_written(node).unwrap_or(part.whole);
        }
        Some(part)
    }

    fn read(&mut self, reading: Reading, node: &Node<'e>, wants: &Wants) -> Result<Part<'e>> {
        let known = self.found.suspects.len();
        let mut part = match reading {
            Reading::List => self.list(node, wants)?,
            Reading::Table => self.table(node, wants)?,
            Reading::Value => {
                let (part, suspect) = plain(node, wants, self.in_alternatives, &mut self.rig)?;
                self.found.suspects.extend(suspect);
                return Ok(part);
            }
        };
        let refusal = self.rig.refusal(&part.sample);
        part.is_accepted = refusal.is_none();
        if refusal.is_some() && self.found.suspects.len() == known {
            // A type may check its items, and miss those that are not in the sample.
            match self.rig.refusal(&part.whole) {
                None => part = Part::accepted(part.whole),
                Some(fault @ Fault::Complaint(_)) => {
                    self.found.suspects.extend(node.locate(fault, None))
                }
                Some(_) => {}
            }
        }
        Ok(part)
    }

    /// Each item of a tuple is studied after those before it, and each of any other list alone.
    fn list(&mut self, node: &Node<'e>, wants: &Wants) -> Result<Part<'e>> {
        let items = node.items()?;
        let is_tuple = items.len() <= LONGEST_TUPLE
            && !wants.0.iter().all(|wanted| matches!(wanted, Wanted::List));
        let (mut whole, mut sample, mut item_wants) = (Vec::new(), Vec::new(), None);
        for (position, item) in items.iter().enumerate() {
            let before = if is_tuple { &sample[..] } else { &[] };
            let list = Offer::List([before, &[Offer::Nothing]].concat());
            let part = self.within(list, !is_tuple || position + 1 < items.len(), |study| {
                item_wants.take_if(|_| is_tuple);
                let wants = item_wants.get_or_insert_with(|| Wants::here(&mut study.rig));
                study.item(item, wants)
            })?;
            whole.push(part.whole);
            if is_tuple || (sample.is_empty() && part.is_accepted) {
                sample.push(part.sample);
            }
        }
        Ok(Part { whole: Offer::List(whole), sample: Offer::List(sample), is_accepted: true })
    }

    fn table(&mut self, node: &Node<'e>, wants: &Wants) -> Result<Part<'e>> {
        for wanted in &wants.0 {
            if let Wanted::Variant(variants) = wanted
                && (wants.0.len() == 1 || !node.fields(variants).is_empty())
            {
                return self.variant(node, variants);
            }
        }
        let mut table =
            Table::new(node, !matches!(wants.0[..], [Wanted::Map]), self.in_alternatives)?;
        while let Some(field) = table.next_field(&mut self.rig) {
            self.in_alternatives = table.in_alternatives;
            match self.field(&table, &field)? {
                Some(part) => table.add(field, part),
                None => table.absent.push(field.name),
            }
        }
        table.drop_overridden_variant(&mut self.rig);
        self.found.warnings.extend(table.half_groups(&mut self.rig));
        self.rest(table)
    }

    /// A table whose one key names the variant.
    fn variant(&mut self, node: &Node<'e>, variants: &'static [&'static str]) -> Result<Part<'e>> {
        let (name, content) = node.variant(variants)?;
        let table = |content| Offer::Table(vec![(Offer::text(name), content)]);
        let part = self.within(table(Offer::Nothing), false, |study| {
            let wants = Wants::here(&mut study.rig);
            study.item(&content, &wants)
        })?;
        Ok(Part { whole: table(part.whole), sample: table(part.sample), ..part })
    }

    fn field(&mut self, table: &Table<'e>, field: &Field<'e>) -> Result<Option<Part<'e>>> {
        let known = self.found.suspects.len();
        let part = self.within(
            table.with([(Offer::Text(field.name.clone()), Offer::Nothing)]),
            true,
            |study| {
                let wants = Wants::of(&field.wishes, &mut study.rig);
                study.value(&field.node, &wants)
            },
        );
        let Some(part) = part? else { return Ok(None) };
        let is_empty = matches!(&part.whole, Offer::Table(entries) if entries.is_empty());
        if !part.is_accepted && is_empty && field.node.is_only_a_prefix() {
            self.found.suspects.truncate(known);
            return Ok(None);
        }
        // Another variant would ignore it. That is for serde to do only if the source is as exact as it is.
        let may_be_ignored = self.in_alternatives && !part.is_accepted && !field.is_exact();
        for suspect in self.found.suspects.split_off(known) {
            let is_bad_value = suspect.kind() == ErrorKind::Conversion;
            let in_group =
                |suspect: Problem| suspect.note("the flattened `Option` around it would be `None`");
            match (field.is_in_optional_group, is_bad_value) {
                (true, true) => self.found.losses.push(in_group(suspect)),
                (true, false) => {
                    self.found.warnings.push(in_group(suspect).with_kind(ErrorKind::NoEffect))
                }
                (false, true) if may_be_ignored => self.found.losses.push(suspect),
                (false, _) => self.found.suspects.push(suspect),
            }
        }
        Ok(Some(part))
    }

    /// Gives the keys that are no field to a map, if there is one. Otherwise they are passed on as
    /// they are, for the type to ignore or refuse.
    fn rest(&mut self, table: Table<'e>) -> Result<Part<'e>> {
        let mut rest = table.rest()?;
        let Some((first, _)) = rest.first() else { return Ok(table.finish(Vec::new(), None)) };
        let key = table.key_conversion(&mut self.rig);
        let place = |name: &Text| table.with([(key(name), Offer::Nothing)]);
        let (wants, takes_tables) = self.within(place(first), true, |study| {
            let wants = Wants::here(&mut study.rig);
            let takes_tables = wants.take_tables(&mut study.rig);
            (wants, takes_tables)
        });
        match wants.0[..] {
            [] => table.keep_strays(&mut rest, &mut self.rig),
            [Wanted::Anything] => rest = untyped_entries(rest)?,
            _ => {
                for (name, entry) in std::mem::take(&mut rest) {
                    let names_no_variant = matches!(wants.0[..], [Wanted::Variant(variants)] if entry.fields(variants).is_empty());
                    match (takes_tables && !names_no_variant) || wants.is_spelt_out_duration(&entry)
                    {
                        true => rest.push((name, entry)),
                        false => entry.dotted(name, &mut rest)?,
                    }
                }
            }
        }

        let (mut whole, mut sample) = (Vec::new(), None);
        for (name, entry) in rest {
            if entry.cursor.is_cleared
                && self
                    .within(place(&name), true, |study| study.rig.refusal(&Offer::Nothing))
                    .is_some()
            {
                continue;
            }
            let part = match wants.0.is_empty() {
                true => Part {
                    whole: Offer::as_written(&entry.as_stray()).unwrap_or(Offer::Nothing),
                    ..Part::accepted(Offer::Nothing)
                },
                false => self.within(place(&name), true, |study| study.item(&entry, &wants))?,
            };
            whole.push((key(&name), part.whole));
            sample = sample.or_else(|| part.is_accepted.then(|| (key(&name), part.sample)));
        }
        Ok(table.finish(whole, sample))
    }
}
