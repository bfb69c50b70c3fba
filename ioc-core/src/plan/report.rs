//! Reports each root cause once, with all who run into it.

use super::draft::Draft;
use super::faults::{Cause, Requester};
use super::hints;
use super::index::Index;
use crate::error::{Place, Problem, wording};
use crate::support::ToVec;

/// The problems, in the order of the beans that have them.
pub(super) fn report(draft: &mut Draft<'_>) -> Vec<Problem> {
    let groups = std::mem::take(&mut draft.faults).by_cause(&draft.registry.excused);
    groups.into_iter().map(|(cause, requesters)| problem(draft, cause, &requesters)).to_vec()
}

fn problem(draft: &Draft<'_>, cause: Cause, requesters: &[Requester]) -> Problem {
    let mut problem = match cause {
        Cause::Missing(ty, qualifiers) => hints::no_bean_of_type(
            draft,
            &ty,
            &qualifiers,
            requesters.first().map(|first| first.bean),
        ),
        Cause::Ambiguous(ty, rivals) => hints::ambiguous(draft, &ty, &rivals).help(
            "mark exactly one `#[primary]`, choose with \
                 `#[qualifier(\"..\")]`, or take them all as a `Vec`",
        ),
        Cause::Other(problem) => problem,
        Cause::Several(_) => unreachable!("taken apart when recorded"),
    };
    let mut lines = Vec::new();
    for Requester { bean, site, place } in requesters {
        let bean = draft.bean(*bean);
        let in_source =
            site.filter(|site| !site.is_set_by_definitions()).and_then(|site| site.location());
        let location =
            place.as_ref().map(Place::location).or(in_source).or(bean.definition.location());
        let site = site.map_or_else(|| "`depends_on`".to_owned(), |site| site.to_string());
        problem = problem.about(Some(&bean.name), location);
        lines.push(format!("needed by `{}`, {site}{}", bean.name, wording::at(location)));
    }
    // The layers of one decorator all say the same.
    lines.dedup();
    problem.facts(wording::abridged(lines))
}
