//! Calls a bean's constructor.

use std::fmt::Display;

use super::chain::ScopeChain;
use super::supply::{Destination, EdgeSupply};
use super::timing::Watch;
use crate::error::wording::{self, with_causes};
use crate::error::{BoxError, Error, ErrorKind, Location, Problem};
use crate::plan::{BeanId, PlannedBean, Recipe};
use crate::registry::{Factory, Instance, Step};

/// All that it takes to make a simple bean, whose dependencies exist.
#[inline(always)]
pub(super) fn construct(
    chain: ScopeChain<'_>,
    id: BeanId,
    bean: &PlannedBean,
    factory: &Factory,
    destination: Destination<'_>,
) -> Result<Instance, Problem> {
    let watch = Watch::start(chain.container.timings.as_ref(), id, bean);
    let mut supply = EdgeSupply::new(chain, bean);
    supply.destination = destination;
    match watch.during(|| (factory.call)(&mut supply)) {
        Ok(Step::Done(instance)) => {
            watch.stop();
            Ok(instance)
        }
        Ok(Step::Await(_)) => unreachable!("a simple bean is not async"),
        Err(error) => Err(constructor_failed(bean, error)),
    }
}

#[cold]
pub(super) fn constructor_failed(bean: &PlannedBean, error: BoxError) -> Problem {
    match bean.recipe {
        Recipe::Function(factory) if factory.name.is_empty() => {
            failed(bean, "filling in its fields", Some(factory.location), error)
        }
        Recipe::Function(factory) => failed(
            bean,
            format_args!("the function `{}`", factory.name),
            Some(factory.location),
            error,
        ),
        _ => failed(bean, "its supplier", bean.definition.location(), error),
    }
}

#[cold]
pub(super) fn failed(
    bean: &PlannedBean,
    step: impl Display,
    location: Option<Location<'_>>,
    error: BoxError,
) -> Problem {
    // A cycle stays a cycle, and a missing `await` stays one, through the constructors that pass it on.
    let passed_on = error.downcast_ref::<Error>().map(Error::kind);
    let kind = passed_on
        .filter(|kind| matches!(kind, ErrorKind::CircularDependency | ErrorKind::AsyncRequired));
    Problem::new(
        kind.unwrap_or(ErrorKind::CreationFailed),
        format_args!("cannot create `{}`: {}", bean.name, with_causes(&*error)),
    )
    .about(Some(&bean.name), location)
    .fact(format_args!("in {step}{}", wording::at(location)))
    .caused_by(error)
}
