//! Gathers faults, and reports each root cause once with all who run into it.

use std::any::TypeId;

use super::bean::Site;
use super::{BeanId, Draft, Index, Slot, hints};
use crate::error::{Place, Problem, wording};
use crate::support::{Arrange, Map, TypeKey};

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
    Missing(TypeKey, &'static [&'static str]),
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
            Self::Ambiguous(ty, rivals) => format!(
                "ambiguous {:?} {:?}",
                ty.id,
                rivals.iter().map(|slot| slot.bean).collect::<Vec<_>>()
            ),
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
        self.excused.extend(ty.map(|ty| ty.id));
    }

    /// Drops the faults of some beans, and says which of those had any.
    pub(super) fn withdraw(&mut self, is_forgiven: impl Fn(BeanId) -> bool) -> Vec<BeanId> {
        self.found
            .extract_if(.., |fault| fault.bean.is_some_and(&is_forgiven))
            .filter_map(|fault| fault.bean)
            .collect()
    }
}

impl Draft<'_> {
    /// Records a fault in a bean's own definition.
    pub(super) fn fail(&mut self, id: BeanId, problem: Problem) {
        let bean = self.bean(id);
        let problem = problem.in_bean(&bean.name, bean.definition.location());
        self.faults.of_bean(id, problem);
    }

    /// The problems, in the order of the beans that have them.
    pub(super) fn report(&mut self) -> Vec<Problem> {
        let Faults { mut found, excused } = std::mem::take(&mut self.faults);
        let is_excused =
            |ty: &TypeKey| excused.contains(&ty.id) || self.registry.excused.contains(&ty.id);
        found.retain(|fault| !matches!(&fault.cause, Cause::Missing(ty, _) if is_excused(ty)));
        found.arrange_by_key(|fault| fault.bean);

        let mut groups: Vec<(Cause, Vec<Requester>)> = Vec::new();
        let mut known = Map::default();
        for Fault { requester, cause, .. } in found {
            let group = *known.entry(cause.identity()).or_insert(groups.len());
            if group == groups.len() {
                groups.push((cause, Vec::new()));
            }
            groups[group].1.extend(requester);
        }
        groups.into_iter().map(|(cause, requesters)| self.problem(cause, &requesters)).collect()
    }

    fn problem(&self, cause: Cause, requesters: &[Requester]) -> Problem {
        let mut problem = match cause {
            Cause::Missing(ty, qualifiers) => hints::no_bean_of_type(
                self,
                &ty,
                qualifiers,
                requesters.first().map(|first| first.bean),
            ),
            Cause::Ambiguous(ty, rivals) => hints::ambiguous(self, &ty, &rivals).help(
                "mark exactly one `#[primary]`, choose with \
                 `#[qualifier(\"..\")]`, or take them all as a `Vec`",
            ),
            Cause::Other(problem) => problem,
            Cause::Several(_) => unreachable!("taken apart when recorded"),
        };
        let mut lines = Vec::new();
        for Requester { bean, site, place } in requesters {
            let bean = self.bean(*bean);
            let in_source =
                site.filter(|site| !site.is_set_by_definitions()).and_then(|site| site.location());
            let location =
                place.as_ref().map(Place::location).or(in_source).or(bean.definition.location());
            let site = site.map_or_else(|| "`depends_on`".to_owned(), |site| site.to_string());
            problem = problem.about(Some(&bean.name), location);
            lines.push(format!("needed by `{}`, {site}{}", bean.name, wording::at(location)));
        }
        problem.facts(wording::abridged(lines))
    }
}
