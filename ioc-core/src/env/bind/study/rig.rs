//! Tries values in one place of an offer.

use crate::env::bind::fault::{Complaint, Fault, Mark, Wish};
use crate::env::bind::offer::Offer;

/// Stands in the place under study.
pub(super) const SUBJECT: Mark = Mark(0);

/// Stands after it. A type that gets as far as this has accepted what came before.
const WITNESS: Mark = Mark(1);

/// The marks from here on are free.
pub(super) const FIRST_FREE: usize = 2;

/// What a node is offered as.
pub(super) struct Part<'e> {
    pub(super) whole: Offer<'e>,
    /// The same with one item of each list and map, to stand in later trials.
    pub(super) sample: Offer<'e>,
    pub(super) is_accepted: bool,
}

impl<'e> Part<'e> {
    pub(super) fn accepted(offer: Offer<'e>) -> Self {
        Self { sample: offer.clone(), whole: offer, is_accepted: true }
    }

    pub(super) fn refused(offer: Offer<'e>) -> Self {
        Self { is_accepted: false, ..Self::accepted(offer) }
    }
}

/// How a type took one offer.
pub(in crate::env::bind) struct Trial {
    pub(in crate::env::bind) failure: Option<Fault>,
    /// With the complaints that serde dropped.
    pub(in crate::env::bind) heard: Vec<Complaint>,
}

impl Trial {
    pub(super) fn wishes(&self, mark: Mark) -> Vec<Wish> {
        let wish = |complaint: &Complaint| match complaint {
            Complaint::Mark(refused, wish) if *refused == mark => Some(wish.clone()),
            _ => None,
        };
        self.heard.iter().filter_map(wish).collect()
    }

    /// The complaint that it failed with.
    pub(super) fn last_word(&self) -> Option<&Complaint> {
        if let Some(Fault::Complaint(complaint)) = &self.failure { Some(complaint) } else { None }
    }

    pub(super) fn has_duplicate(&self) -> bool {
        self.heard.iter().any(|complaint| matches!(complaint, Complaint::DuplicateField(_)))
    }

    pub(super) fn missing(&self) -> impl Iterator<Item = &'static str> {
        self.heard.iter().filter_map(|complaint| match complaint {
            Complaint::MissingField(field) => Some(*field),
            _ => None,
        })
    }
}

pub(super) struct Rig<'r, 'e> {
    run: &'r dyn Fn(&Offer<'e>) -> Trial,
    offer: Offer<'e>,
    /// The way down to the place under study: each position, and whether a witness may follow it.
    path: Vec<(usize, bool)>,
    /// What was heard when that place last held a mark, and so says nothing about its value.
    noise: Vec<Complaint>,
}

impl<'r, 'e> Rig<'r, 'e> {
    pub(super) fn new(run: &'r dyn Fn(&Offer<'e>) -> Trial) -> Self {
        Self { run, offer: Offer::Nothing, path: Vec::new(), noise: Vec::new() }
    }

    fn place(&mut self, depth: usize) -> &mut Offer<'e> {
        self.path[..depth]
            .iter()
            .fold(&mut self.offer, |offer, (position, _)| offer.part_mut(*position))
    }

    /// Puts a list or a table in the place under study, and moves on to its last part.
    pub(super) fn descend(&mut self, container: Offer<'e>, admits_a_witness: bool) {
        let parts = match &container {
            Offer::List(items) => items.len(),
            Offer::Table(entries) => entries.len(),
            _ => 0,
        };
        *self.place(self.path.len()) = container;
        self.path.push((parts - 1, admits_a_witness));
    }

    pub(super) fn is_at_root(&self) -> bool {
        self.path.is_empty()
    }

    pub(super) fn ascend(&mut self) {
        self.path.pop();
    }

    pub(super) fn run(&mut self, offer: Offer<'e>) -> Trial {
        *self.place(self.path.len()) = offer;
        (self.run)(&self.offer)
    }

    /// Like [`Self::run`], for an offer with marks.
    pub(super) fn ask(&mut self, offer: Offer<'e>) -> Trial {
        let trial = self.run(offer);
        self.noise.clone_from(&trial.heard);
        trial
    }

    /// Why the type refuses this in the place under study, if it does.
    pub(super) fn refusal(&mut self, offer: &Offer<'e>) -> Option<Fault> {
        let witnessed = self.path.iter().rposition(|(_, admits_a_witness)| *admits_a_witness);
        match witnessed.map(|depth| self.place(depth)) {
            Some(Offer::List(items)) => items.push(Offer::Mark(WITNESS)),
            // A map reads a key again, and a struct complains of it.
            Some(Offer::Table(entries)) => {
                entries.push((entries[entries.len() - 1].0.clone(), Offer::Mark(WITNESS)))
            }
            _ => {}
        }
        let trial = self.run(offer.clone());
        match witnessed.map(|depth| self.place(depth)) {
            Some(Offer::List(items)) => drop(items.pop()),
            Some(Offer::Table(entries)) => drop(entries.pop()),
            _ => return trial.failure,
        }
        if trial.has_duplicate() || !trial.wishes(WITNESS).is_empty() {
            return None;
        }

        // Not every type reads on, as a flattened enum does not. The fields after this one are
        // not in the trial yet, so missing them is no complaint about a plain value.
        let is_table = matches!(offer, Offer::Table(_));
        let is_news = |complaint: &&Complaint| {
            !matches!(complaint, Complaint::Mark(..) | Complaint::MissingField(_))
                && !self.noise.contains(complaint)
        };
        let dropped = trial.heard.iter().find(is_news).cloned().map(Fault::Complaint);
        match trial.failure {
            Some(Fault::Complaint(Complaint::MissingField(_)))
                if !is_table || dropped.is_some() =>
            {
                dropped
            }
            failure => failure.or(dropped),
        }
    }
}
