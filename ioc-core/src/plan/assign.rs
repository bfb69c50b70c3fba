//! Matches a definition's properties and arguments with injection points.

use std::fmt::Display;

use super::bean::{BeanId, Site};
use super::draft::Draft;
use super::find::Find;
use super::index::Index;
use crate::definition::{Assignment, BeanDefinition, Target, ValueKind};
use crate::error::{Problem, wording};
use crate::registry::{Need, PointKind, Shape};
use crate::support::{Arrange, ToVec, same_relaxed, short_type_name};

/// What the definition gives to each site. A property wins over an argument, as it is set later.
pub(super) fn assignments<'d>(
    draft: &Draft<'_>,
    id: BeanId,
    definition: &'d BeanDefinition,
    sites: &[Site],
    problems: &mut Vec<Problem>,
) -> Vec<Option<&'d Assignment>> {
    let bean = draft.bean(id);
    let parameters = sites
        .iter()
        .filter(|site| {
            site.setter.is_none()
                && matches!(site.point.kind, PointKind::Field | PointKind::Parameter)
        })
        .to_vec();
    let owner: &dyn Display = bean.ty().map_or(&"", |ty| ty);

    let mut given = definition.settings().assignments.iter().to_vec();
    given.arrange_by_key(|assignment| {
        (!assignment.target.is_argument(), matches!(assignment.target, Target::Argument(_)))
    });
    let mut assigned = vec![None; sites.len()];
    for assignment in given {
        let is_free = |site: &&&Site| assigned[usize::from(site.number)].is_none();
        let site = match &assignment.target {
            Target::Property(name) => by_name(sites.iter().rev(), name, "property", owner),
            Target::ArgumentNamed(name) => {
                by_name(parameters.iter().copied(), name, "parameter", owner)
            }
            Target::Lookup(name) => by_name(sites.iter(), name, "`Provider` field", owner)
                .and_then(|site| match site.point.need {
                    Need::Beans(Shape::Deferred, _) => Ok(site),
                    _ => Err(Problem::invalid(format_args!(
                        "`lookup-method` needs the {site} to be a `Provider<_>`"
                    ))),
                }),
            Target::ArgumentAt(index) => parameters.get(*index).copied().ok_or_else(|| {
                Problem::invalid(format_args!("`{owner}` has no parameter {index}"))
                    .note(takes(&parameters))
            }),
            Target::Argument(type_name) => {
                let mut free = parameters.iter().filter(is_free);
                let fitting =
                    free.clone().find(|site| fits(draft, site, assignment, type_name.as_deref()));
                // With none that fits, the next one reports just how the value is wrong.
                fitting.or_else(|| free.next().filter(|_| type_name.is_none())).copied().ok_or_else(
                    || {
                        Problem::invalid(format_args!(
                            "`{owner}` has no parameter left for this argument"
                        ))
                        .note(takes(&parameters))
                    },
                )
            }
            Target::ReplacedMethod(_) if cfg!(feature = "intercept") => continue,
            Target::ReplacedMethod(name) => Err(Problem::invalid(format_args!(
                "`replaced-method` cannot replace `{name}` without the feature `intercept` of ioc-core"
            ))
            .help("turn it on, and put the method in an `#[interceptable]` trait")),
        };
        let site = site.and_then(|site| match assigned[usize::from(site.number)] {
            Some(_) if assignment.target.is_argument() => {
                Err(Problem::invalid(format_args!("the {site} is given two arguments")))
            }
            _ => Ok(site),
        });
        match site {
            Ok(site) => assigned[usize::from(site.number)] = Some(assignment),
            Err(problem) => {
                problems.push(problem.in_bean(&bean.name, Some(assignment.place.location())))
            }
        }
    }
    assigned
}

fn takes(parameters: &[&Site]) -> String {
    format!(
        "its parameters, counted from 0, are: {}",
        wording::list(parameters.iter().map(|site| site.point.name))
    )
}

fn by_name<'s>(
    sites: impl Iterator<Item = &'s Site> + Clone,
    name: &str,
    what: &str,
    owner: &dyn Display,
) -> Result<&'s Site, Problem> {
    let named = |same: fn(&str, &str) -> bool| {
        sites.clone().find(|site| site.property_names().any(|own| same(own, name)))
    };
    named(|own, name| own == name).or_else(|| named(same_relaxed)).ok_or_else(|| {
        let mut known = sites.clone().to_vec();
        known.arrange_by_key(|site| site.number);
        let known = || known.iter().filter_map(|site| site.property_names().next());
        let problem = Problem::invalid(format_args!("`{owner}` has no {what} `{name}`"))
            .suggest(name, known());
        match name.contains(['.', '[']) {
            true => problem.help(
                "a path cannot reach into a shared bean: use an inner bean, \
                 or a `BeanWrapper` in a `BeanPostProcessor`",
            ),
            false if problem.has_hints() => problem,
            false => problem.note(format_args!("it has: {}", wording::list(known()))),
        }
    })
}

/// Whether an argument with no index or name could be meant for this site.
fn fits(draft: &Draft<'_>, site: &Site, assignment: &Assignment, type_name: Option<&str>) -> bool {
    match (&site.point.need, &assignment.value.kind) {
        (Need::Beans(shape, ty), ValueKind::Reference(name)) => {
            draft.find(name).is_some_and(|target| {
                draft.slot_of(target, ty).is_ok()
                    || (matches!(shape, Shape::List | Shape::Map)
                        && draft.bean(target).definition.collection().is_some())
            })
        }
        (Need::Beans(_, ty), ValueKind::Bean(inner)) => {
            match inner.component().filter(|_| inner.factory_method_name().is_none()) {
                Some(component) if component.product().is_none() => {
                    component.ty() == ty || component.views().iter().any(|view| view.ty == *ty)
                }
                _ => true,
            }
        }
        (Need::Beans(Shape::Optional, _), ValueKind::Null) => true,
        (Need::Beans(Shape::List, _), ValueKind::List(..))
        | (Need::Beans(Shape::Map, _), ValueKind::Map(_)) => assignment.value.holds_beans(),
        (Need::Value(..), ValueKind::Reference(name)) => draft
            .find(name)
            .is_some_and(|target| draft.bean(target).definition.collection().is_some()),
        (Need::Value(ty, ..), _) => {
            !assignment.value.holds_beans()
                && type_name.is_none_or(|name| names_type(name, ty.name()))
        }
        _ => false,
    }
}

/// Whether the `type` of an XML argument, a Rust or a Java name, could mean that Rust type.
fn names_type(written: &str, rust: &str) -> bool {
    let short = short_type_name(rust);
    let plain =
        short.strip_prefix("Option<").and_then(|inner| inner.strip_suffix('>')).unwrap_or(&short);
    let is_integer = plain
        .strip_prefix(['i', 'u'])
        .is_some_and(|bits| bits == "size" || bits.parse::<u8>().is_ok());
    let simple = written.rsplit(['.', ':']).next().unwrap_or(written);
    written == rust
        || simple == plain
        || match &*simple.to_lowercase() {
            "byte" | "short" | "int" | "integer" | "long" => is_integer,
            "float" | "double" => matches!(plain, "f32" | "f64"),
            "boolean" => plain == "bool",
            "character" => plain == "char",
            "list" | "collection" | "set" => plain.starts_with("Vec") || plain.contains("Set<"),
            "map" | "properties" => plain.contains("Map<"),
            array => array.ends_with("[]") && plain.starts_with("Vec"),
        }
}
