//! The tie-breaks among candidates.

use super::{BeanId, Index, Rule, Slot};
use crate::error::wording::MOST_LISTED;
use crate::support::ToVec;

/// Candidates sorted by their standing, so that picking one does not depend on how many there are.
pub(super) struct Pool {
    pub(super) all: Vec<Slot>,
    primary: Vec<Slot>,
    ordinary: Vec<Slot>,
}

impl Pool {
    pub(super) fn new(index: &dyn Index, all: Vec<Slot>) -> Self {
        let definition = |slot: &Slot| &index.bean(slot.bean).definition;
        let primary = all.iter().copied().filter(|slot| definition(slot).is_primary()).to_vec();
        let ordinary = all.iter().copied().filter(|slot| !definition(slot).is_fallback()).to_vec();
        Self { all, primary, ordinary }
    }

    pub(super) fn for_look_up(index: &dyn Index, slots: &[Slot]) -> Self {
        let is_injectable = |slot: &Slot| index.bean(slot.bean).definition.is_autowire_candidate();
        let injectable = slots.iter().copied().filter(is_injectable).to_vec();
        Self::new(index, if injectable.is_empty() { slots.to_vec() } else { injectable })
    }

    /// The winner; nothing if there is no candidate; or the first few that are tied.
    ///
    /// `preferred` are the beans whose names match the point's.
    pub(super) fn pick(
        &self,
        is_excluded: impl Fn(BeanId) -> bool,
        preferred: impl IntoIterator<Item = BeanId>,
    ) -> Result<Option<(Slot, Rule)>, Vec<Slot>> {
        let remaining = |slots: &[Slot], most| -> Vec<Slot> {
            slots.iter().copied().filter(|slot| !is_excluded(slot.bean)).take(most).to_vec()
        };
        let winner = match (
            &remaining(&self.all, 2)[..],
            &remaining(&self.primary, 2)[..],
            &remaining(&self.ordinary, 2)[..],
        ) {
            ([], ..) => return Ok(None),
            (&[only], ..) => (only, Rule::OnlyCandidate),
            (_, &[primary], _) => (primary, Rule::Primary),
            (_, [_, _], _) => return Err(remaining(&self.primary, MOST_LISTED + 1)),
            (.., &[ordinary]) => (ordinary, Rule::NotFallback),
            _ => {
                let mut preferred = preferred.into_iter().filter(|&id| !is_excluded(id));
                let named = preferred
                    .find_map(|id| self.all.binary_search_by_key(&id, |slot| slot.bean).ok());
                (
                    self.all[named.ok_or_else(|| remaining(&self.all, MOST_LISTED + 1))?],
                    Rule::NameMatch,
                )
            }
        };
        Ok(Some(winner))
    }
}
