//! The faults that planning has found so far.

use std::any::TypeId;

use super::bean::{BeanId, Site, Slot};
use crate::error::{Place, Problem};
use crate::support::{Arrange, Map, PushAll, Text, ToVec, TypeKey};

#[derive(Default)]
pub(super) struct Faults {
    found: Vec<Fault>,
    /// The types of beans that are at fault themselves, so that missing them is no new problem.
    excused: Vec<TypeId>,
}

struct Fault {
    /// The bean that cannot be built because of it.
    bean: Option<BeanId>,
    requester: Option<Requester>,
    cause: Cause,
}

#[derive(Clone)]
pub(super) struct Requester {
    pub(super) bean: BeanId,
    /// `None` for `depends_on`.
    pub(super) site: Option<Site>,
    /// Where a definition gives the site a value.
    pub(super) place: Option<Place>,
}

/// The common causes are kept as data, so that their hints are worked out once.
pub(super) enum Cause {
    Missing(TypeKey, Vec<Text>),
    Ambiguous(TypeKey, Vec<Slot>),
    Other(Problem),
    Several(Vec<Cause>),
}

impl From<Problem> for Cause {
    fn from(problem: Problem) -> Self {
        Self::Other(problem)
    }
}

impl Cause {
    pub(super) fn all(causes: Vec<Self>) -> Result<(), Self> {
        if causes.is_empty() { Ok(()) } else { Err(Self::Several(causes)) }
    }

    /// Equal for causes that are one and the same.
    fn identity(&self) -> String {
        match self {
            Self::Missing(ty, qualifiers) => format!("missing {:?} {qualifiers:?}", ty.id),
            Self::Ambiguous(ty, rivals) => {
                format!("ambiguous {:?} {:?}", ty.id, rivals.iter().map(|slot| slot.bean).to_vec())
            }
            Self::Other(problem) => problem.to_string(),
            Self::Several(_) => unreachable!("taken apart when recorded"),
        }
    }
}

impl Faults {
    pub(super) fn general(&mut self, problem: Problem) {
        self.found.push(Fault { bean: None, requester: None, cause: problem.into() });
    }

    pub(super) fn of_bean(&mut self, bean: BeanId, problem: Problem) {
        self.found.push(Fault { bean: Some(bean), requester: None, cause: problem.into() });
    }

    pub(super) fn needed_by(&mut self, requester: Requester, cause: Cause) {
        match cause {
            Cause::Several(causes) => {
                causes.into_iter().for_each(|cause| self.needed_by(requester.clone(), cause))
            }
            cause => self.found.push(Fault {
                bean: Some(requester.bean),
                requester: Some(requester),
                cause,
            }),
        }
    }

    pub(super) fn excuse(&mut self, ty: Option<TypeKey>) {
        self.excused.push_all(ty.map(|ty| ty.id));
    }

    /// Each distinct cause with all who run into it, in the order of their beans.
    pub(super) fn by_cause(self, also_excused: &[TypeId]) -> Vec<(Cause, Vec<Requester>)> {
        let Self { mut found, excused } = self;
        let is_excused = |ty: &TypeKey| excused.contains(&ty.id) || also_excused.contains(&ty.id);
        found.retain(|fault| !matches!(&fault.cause, Cause::Missing(ty, _) if is_excused(ty)));
        found.arrange_by_key(|fault| fault.bean);

        let mut groups: Vec<(Cause, Vec<Requester>)> = Vec::new();
        let mut known = Map::default();
        for Fault { requester, cause, .. } in found {
            let group = *known.entry(cause.identity()).or_insert(groups.len());
            if group == groups.len() {
                groups.push((cause, Vec::new()));
            }
            groups[group].1.push_all(requester);
        }
        groups
    }

    /// Drops the faults of some beans, and says which of those had any.
    pub(super) fn withdraw(&mut self, is_forgiven: impl Fn(BeanId) -> bool) -> Vec<BeanId> {
        self.found
            .extract_if(.., |fault| fault.bean.is_some_and(&is_forgiven))
            .filter_map(|fault| fault.bean)
            .to_vec()
    }
}
