//! All that a type wants in one place, and so how a node can be taken there.

use super::rig::{Rig, SUBJECT};
use super::wanted::Wanted;
use crate::env::bind::fault::{Complaint, Fault, Wish};
use crate::env::bind::node::{Node, Shape};
use crate::env::bind::offer::Offer;
use crate::env::layer::Form;

/// serde has no tuple or array that is longer.
pub(super) const LONGEST_TUPLE: usize = 32;

/// There are several in an untagged enum, and none where nothing reads the value.
pub(super) struct Wants(pub(super) Vec<Wanted>);

/// A way to take a node.
#[derive(Clone, Copy)]
pub(super) enum Reading {
    Value,
    List,
    Table,
}

impl Wants {
    /// Asks what is wanted in the place under study.
    pub(super) fn here(rig: &mut Rig<'_, '_>) -> Self {
        let wishes = rig.ask(Offer::Mark(SUBJECT)).wishes(SUBJECT);
        Self::of(&wishes, rig)
    }

    /// Looks closer at the wishes of the place under study, if they are not known ones.
    pub(super) fn of(wishes: &[Wish], rig: &mut Rig<'_, '_>) -> Self {
        let mut wants = Self(wishes.iter().map(Wanted::of).collect());
        if wants.0.is_empty() && rig.is_at_root() {
            wants.0.push(Wanted::Unknown);
        }
        if !wants.is_open() {
            return wants;
        }
        // An enum lists its variants only to text.
        let text = Offer::text(&SUBJECT.text());
        let of_text = rig.run(text.clone()).wishes(SUBJECT);
        let variants =
            of_text.iter().filter(|wish| matches!(wish, Wish::Variant(_))).map(Wanted::of);
        if wants.0.len() == 1 && variants.clone().count() > 0 {
            return Self(variants.collect());
        }
        let table = Offer::Table(vec![(Offer::text("a"), Offer::Unsigned(1))]);
        let kinds = [Offer::Flag(true), table, Offer::text("a")];
        let mixed = Offer::List(kinds.into_iter().cycle().take(LONGEST_TUPLE + 1).collect());
        if of_text.len() < wants.0.len()
            && [text, mixed].iter().all(|offer| rig.refusal(offer).is_none())
        {
            return Self(vec![Wanted::Anything]);
        }
        wants.0.extend(variants);
        wants
    }

    fn has(&self, is_it: fn(&Wanted) -> bool) -> bool {
        self.0.iter().any(is_it)
    }

    /// Whether only trials can tell what it takes.
    pub(super) fn is_open(&self) -> bool {
        self.has(|wanted| matches!(wanted, Wanted::Unknown))
    }

    /// Whether a node is a duration that is written as serde's own table.
    pub(super) fn is_spelt_out_duration(&self, node: &Node<'_>) -> bool {
        self.has(|wanted| matches!(wanted, Wanted::Duration)) && node.cursor.child("secs").exists()
    }

    pub(super) fn take_tables(&self, rig: &mut Rig<'_, '_>) -> bool {
        let is_of_a_wrong_kind =
            |refusal| matches!(refusal, Some(Fault::Complaint(Complaint::Unexpected(_))));
        self.has(|wanted| {
            matches!(wanted, Wanted::Map | Wanted::Variant(_) | Wanted::Anything | Wanted::Direct)
        }) || (self.is_open() && !is_of_a_wrong_kind(rig.refusal(&Offer::Table(Vec::new()))))
    }

    /// The ways to take a node, likeliest first. There are none if it is as good as absent.
    pub(super) fn readings(&self, node: &Node<'_>, rig: &mut Rig<'_, '_>) -> Vec<Reading> {
        let wants_list = self.has(|wanted| matches!(wanted, Wanted::List));
        let wants_map = self.has(|wanted| matches!(wanted, Wanted::Map));
        let (as_value, as_table, as_list) = match node.shape() {
            Shape::Value(form) => {
                let is_empty = matches!(form, Form::Null | Form::Blank);
                let has_names = !node.is_piece() && node.cursor.named_children().next().is_some();
                (
                    true,
                    wants_map || (self.is_open() && (has_names || is_empty)),
                    wants_list || self.is_open(),
                )
            }
            Shape::List => (false, wants_map && !wants_list, wants_list || !wants_map),
            Shape::Table => {
                let has_value = node.cursor.value().is_some();
                let has_no_other_way = !(has_value || wants_list || node.is_only_a_prefix());
                let as_table =
                    has_no_other_way || self.is_spelt_out_duration(node) || self.take_tables(rig);
                (has_value && !as_table, as_table, wants_list && !node.is_only_a_prefix())
            }
        };
        let mut readings =
            [(as_value, Reading::Value), (as_list, Reading::List), (as_table, Reading::Table)];
        // The strongest source has the first word.
        let value = node.cursor.value();
        if value
            .is_none_or(|value| node.cursor.named_children().any(|child| child.rank <= value.rank))
            && !node.is_piece()
        {
            readings.rotate_right(1);
        } else if value.is_some_and(|value| value.text().is_empty()) {
            readings.swap(1, 2);
        }
        readings.into_iter().filter_map(|(applies, reading)| applies.then_some(reading)).collect()
    }
}
