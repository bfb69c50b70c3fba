//! Merges a child definition with its parent.

use super::{Assignment, BeanDefinition, BeanValue, Class, ValueKind};
use crate::error::{Problem, wording};

impl BeanDefinition {
    /// This definition, completed from a parent that is merged already.
    pub(crate) fn inheriting(&self, parent: &Self) -> Result<Self, Problem> {
        let (own, inherited) = (self.settings(), parent.settings());
        let mut merged = self.clone();
        if matches!(self.class, Class::Unset) {
            merged.class = parent.class.clone();
            merged.settings_mut().is_configuration = inherited.is_configuration;
            merged.settings_mut().is_decorator = inherited.is_decorator;
        }

        // Abstractness, primacy, dependencies, autowiring and role are always the child's own.
        let settings = merged.settings_mut();
        settings.parent = None;
        settings.originating = Some(self.clone());
        settings.lazy = own.lazy.or(inherited.lazy);
        settings.order = own.order.or(inherited.order);
        settings.scope = own.scope.as_ref().or(inherited.scope.as_ref()).cloned();
        settings.factory_bean =
            own.factory_bean.as_ref().or(inherited.factory_bean.as_ref()).cloned();
        settings.factory_method =
            own.factory_method.as_ref().or(inherited.factory_method.as_ref()).cloned();
        settings.init_method = own.init_method.as_ref().or(inherited.init_method.as_ref()).cloned();
        settings.destroy_method =
            own.destroy_method.as_ref().or(inherited.destroy_method.as_ref()).cloned();

        settings.qualifiers.clone_from(&inherited.qualifiers);
        own.qualifiers.iter().for_each(|qualifier| settings.add_qualifier(qualifier.clone()));
        settings.attributes.clone_from(&inherited.attributes);
        own.attributes
            .iter()
            .for_each(|(name, value)| settings.set_attribute(name.clone(), value.clone()));
        settings.assignments.clone_from(&inherited.assignments);
        for assignment in &own.assignments {
            settings.assign(
                match inherited.assigned(&assignment.target).filter(|_| assignment.value.merges) {
                    Some(earlier) => Assignment {
                        value: joined(&earlier.value, assignment)?,
                        ..assignment.clone()
                    },
                    None => assignment.clone(),
                },
            );
        }
        Ok(merged)
    }
}

/// The parent's items and then the child's, so that in a map the child's win.
fn joined(parent: &BeanValue, child: &Assignment) -> Result<BeanValue, Problem> {
    Ok(BeanValue::new(match (&parent.kind, &child.value.kind) {
        (ValueKind::List(kind, first), ValueKind::List(other, second)) if kind == other => {
            ValueKind::List(*kind, [&first[..], second].concat())
        }
        (ValueKind::Map(first), ValueKind::Map(second)) => {
            ValueKind::Map([&first[..], second].concat())
        }
        _ => {
            let summary = format!(
                "cannot merge {} into what is {} in the parent",
                child.value.noun(),
                parent.noun()
            );
            return Err(Problem::invalid(summary).at(child.place.location()));
        }
    }))
}

pub(crate) fn missing_parent<'a>(parent: &str, known: impl Iterator<Item = &'a str>) -> Problem {
    Problem::invalid(format_args!("the parent definition `{parent}` does not exist"))
        .suggest(parent, known)
}

/// `names` starts and ends with the same definition.
pub(crate) fn parent_loop<'a>(names: impl Iterator<Item = &'a str>) -> Problem {
    Problem::invalid(format_args!("loop of parent definitions: {}", wording::chain(names)))
}
