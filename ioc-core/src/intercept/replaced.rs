//! XML's `replaced-method`, which applies an interceptor to one method whatever that says itself.

use std::sync::Arc;

use super::subject::Subject;
use super::verdict::INTERCEPTOR;
use crate::definition::{Assignment, Target};
use crate::error::{Problem, wording};
use crate::plan::{BeanId, Find, Kind, Loom, Recipe, hints};
use crate::support::{Map, Text, same_relaxed};

/// The `replaced-method`s of a bean: each with its method's name.
pub(super) fn replacements<'l>(
    loom: &'l Loom<'_, '_>,
    id: BeanId,
) -> impl Iterator<Item = (&'l Text, &'l Assignment)> {
    let bean = loom.index().bean(id);
    // A product's definition speaks of its factory.
    let is_built = bean.ty().is_some() && !matches!(bean.kind, Kind::Product { .. } | Kind::Layer);
    let assignments = bean.definition.settings().assignments.iter().filter(move |_| is_built);
    assignments.filter_map(|given| {
        if let Target::ReplacedMethod(name) = &given.target { Some((name, given)) } else { None }
    })
}

/// By bean and replacer: the places among that subject's methods.
pub(super) fn replaced_methods(
    loom: &mut Loom<'_, '_>,
    beans: &[BeanId],
    subjects: &[Arc<Subject>],
) -> Map<(BeanId, BeanId), Vec<usize>> {
    let (mut replaced, mut faults) = (Map::<_, Vec<usize>>::default(), Vec::new());
    for &id in beans {
        let (index, bean) = (loom.index(), loom.index().bean(id));
        let subject = subjects.binary_search_by_key(&id, |subject| subject.id).ok();
        let methods = subject.map_or(&[][..], |place| &subjects[place].methods);
        for (name, given) in replacements(loom, id) {
            let places: Vec<_> = (0..methods.len())
                .filter(|&place| same_relaxed(methods[place].1.name(), name))
                .collect();
            let replacer = || -> Result<BeanId, Problem> {
                let replacer = given.value.as_reference().ok_or_else(|| {
                    Problem::invalid(format_args!(
                        "the `replaced-method` for `{name}` has no `replacer`"
                    ))
                })?;
                let replacer = index.require(replacer)?;
                // Its own fault has been reported.
                if matches!(index.bean(replacer).recipe, Recipe::Broken)
                    && !index.bean(replacer).is_displaced
                {
                    return Ok(replacer);
                }
                let slot = index.slot_of(replacer, &INTERCEPTOR)?;
                if places.is_empty() && !bean.is_displaced {
                    let known = || methods.iter().map(|(_, method)| method.name());
                    return Err(Problem::invalid(format_args!("`replaced-method` finds no method `{name}` in the interceptable traits of {}", hints::located(bean)))
                        .suggest(name, known())
                        .note(format_args!("they have: {}", wording::list(known())))
                        .help("put the method in an `#[interceptable]` trait, and annotate the impl"));
                }
                Ok(slot.bean)
            };
            match replacer() {
                Ok(replacer) => replaced.entry((id, replacer)).or_default().extend(places),
                Err(problem) => {
                    faults.push((id, problem.in_bean(&bean.name, Some(given.place.location()))))
                }
            }
        }
    }
    faults.into_iter().for_each(|(id, problem)| loom.fail(id, problem));
    replaced
}
