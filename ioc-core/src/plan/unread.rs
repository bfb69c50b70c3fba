//! The settings that no bean reads.

use super::draft::Draft;
use super::index::Index;
use crate::env::{Bound, Environment};
use crate::error::{ErrorKind, Problem};
use crate::registry::{
    Component, Declared, Linked, Member, Modifier, Need, Point, PointKind, Qualifier, Source, Test,
};
use crate::support::Set;

pub(super) fn warnings(
    draft: &Draft<'_>,
    mut bindings: Vec<Bound>,
    problems: &[Problem],
) -> Vec<Problem> {
    // The fault of a missing key names the likely slip, so a second fault would be its echo.
    bindings.retain(|bound| !draft.inputs.is_strict || !bound.is_partial);
    // A fault may be all that keeps a key from being read.
    if bindings.is_empty() || problems.iter().any(|problem| problem.kind() == ErrorKind::Conversion)
    {
        return Vec::new();
    }
    let environment = draft.inputs.environment;
    // Another profile, or another program on the same files, may use a bean that is not here.
    let bound: Set<_> = bindings.iter().map(Bound::prefix).collect();
    let unused = draft.left_out().iter().map(|out| out.declared);
    let planned = draft.beans().filter_map(|(_, bean)| bean.definition.as_declared());
    for declared in unused.chain(planned) {
        mention_keys(declared, environment, &bound);
    }
    // A bean that holds the environment may read any key, so then only a slip is certain.
    let takes_environment =
        |point: &Point| matches!(point.need, Need::Beans(_, ty) if ty == Environment::TYPE);
    let reads_freely = draft
        .beans()
        .any(|(_, bean)| bean.sites().iter().any(|site| takes_environment(site.point)));
    environment.unread(bindings, reads_freely)
}

fn mention_keys(declared: &Declared, environment: &Environment, bound: &Set<&str>) {
    let Some(factory) = declared.factory() else { return };
    let members =
        Linked::get().component(factory.product.id).into_iter().flat_map(Component::members);
    let of_setters = members
        .flat_map(|member| if let Member::Setter(setter) = member { setter.points } else { &[] });
    for point in factory.points.iter().chain(of_setters) {
        for qualifier in point.qualifiers {
            if let Qualifier::Written(text) = qualifier {
                environment.mention(text);
            }
        }
        match point.source {
            Source::Text(text) => environment.mention(text),
            _ if point.kind == PointKind::Prefix && !bound.contains(point.name) => {
                environment.mention_key(point.name)
            }
            _ => {}
        }
    }
    let components =
        Linked::get().component(factory.product.id).into_iter().chain([declared.component]);
    for (_, text) in components.flat_map(Component::entry_points).flat_map(|entry| entry.settings) {
        environment.mention(text);
    }
    for modifier in declared.modifiers() {
        if let Modifier::Condition(Test::Property { key, .. }) = modifier {
            environment.mention_key(key);
        }
    }
}
