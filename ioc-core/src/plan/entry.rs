//! Entry points: their look-ups are linked here, and all else is left to a [`Check`].

#![cfg_attr(not(feature = "web"), allow(dead_code, reason = "only features have entry points"))]

use std::any::{Any, TypeId, type_name};
use std::fmt::{self, Display};

use super::bean::{BeanId, Kind, Site, Slot};
use super::choose::Pool;
use super::draft::Draft;
use super::faults::{Cause, Requester};
use super::hints;
use super::index::Index;
use super::scopes::Lifetime;
use crate::env::{Environment, FromValue};
use crate::error::{ErrorKind, Problem, wording};
use crate::registry::{EntryPoint, Need};
use crate::support::{PushAll, Text};

/// Finds a feature's own faults in a plan, for the one report. Those of the kind `NoEffect` are warnings.
pub(crate) type Check = fn(&Overview<'_>) -> Vec<Problem>;

/// What a feature may know of a plan.
pub(crate) struct Overview<'a> {
    pub(crate) environment: &'a Environment,
    pub(crate) entries: Vec<Entry>,
    pub(crate) has_bean: &'a dyn Fn(TypeId) -> bool,
}

/// An entry point of one bean.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) point: &'static EntryPoint,
    pub(crate) bean: Text,
    pub(crate) slot: Slot,
    is_free: bool,
}

impl Entry {
    pub(crate) fn all_of(index: &dyn Index) -> Vec<Self> {
        let mut all = Vec::new();
        for (id, bean) in
            index.beans().filter(|(_, bean)| !bean.is_retired && bean.kind != Kind::Decorator)
        {
            let (slot, is_free) = (bean.slot(id, 0), bean.kind == Kind::Function);
            all.push_all(bean.entries().iter().map(|entry| Self {
                point: entry.point,
                bean: bean.name.clone(),
                slot,
                is_free,
            }));
        }
        all
    }

    pub(crate) fn payload<P: Any>(&self) -> Option<&'static P> {
        (self.point.payload as &dyn Any).downcast_ref()
    }

    pub(crate) fn is_of_a_singleton(&self) -> bool {
        self.slot.lifetime == Lifetime::Singleton
    }

    /// One of its arguments, with the placeholders resolved. `None` if it was not written.
    pub(crate) fn setting<T: FromValue>(
        &self,
        environment: &Environment,
        name: &str,
    ) -> Result<Option<T>, Problem> {
        let Some((_, text)) = self.point.settings.iter().find(|(key, _)| *key == name) else {
            return Ok(None);
        };
        let mut resolver = environment.resolver(name);
        let value = resolver
            .value(text, T::SHAPE)
            .and_then(|value| resolver.convert(&value, type_name::<T>(), T::from_value));
        value
            .map(Some)
            .map_err(|problem| self.blame(problem.fact(format_args!("for its `{name}`"))))
    }

    pub(crate) fn blame(&self, problem: Problem) -> Problem {
        let location = Some(self.point.location);
        problem
            .about(Some(&self.bean), location)
            .fact(format_args!("in {self}{}", wording::at(location)))
    }

    /// `fault` completes a sentence about it.
    pub(crate) fn problem(&self, kind: ErrorKind, fault: impl Display) -> Problem {
        Problem::new(kind, format_args!("{self} {fault}"))
            .about(Some(&self.bean), None)
            .at(self.point.location)
    }
}

impl Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_free {
            true => write!(f, "the {} `{}`", self.point.kind, self.bean),
            false => write!(f, "the {} `{}` of `{}`", self.point.kind, self.point.name, self.bean),
        }
    }
}

/// A point of an entry gets what a look-up by type gives.
pub(super) fn link(draft: &mut Draft<'_>, id: BeanId) {
    if draft.bean(id).kind == Kind::Decorator {
        return;
    }
    for index in 0..draft.bean(id).entries().len() {
        let entry = draft.bean(id).entries()[index].point;
        for point in entry.points {
            let Need::Beans(_, ty) = point.need else { continue };
            let site = Site::of_entry(entry, point);
            let cause = match Pool::for_look_up(draft, &draft.candidates(ty.id)).pick(|_| false, [])
            {
                Ok(Some((slot, rule))) => {
                    draft.bean_mut(id).extras_mut().entries[index].targets.push((site, slot, rule));
                    continue;
                }
                Ok(None) => Cause::Missing(ty, Vec::new()),
                Err(rivals) => {
                    hints::ambiguous(draft, &ty, &rivals).help("mark one `#[primary]`").into()
                }
            };
            draft.faults.needed_by(Requester { bean: id, site: Some(site), place: None }, cause);
        }
    }
}
