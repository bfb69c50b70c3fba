//! The `default-*` attributes.

use super::document::{Element, Result, matches_wildcard};
use super::loader::Loader;
use crate::definition::{AutowireMode, BeanDefinition, DependencyCheck};

pub(super) const AUTOWIRE_MODES: [(&str, AutowireMode); 5] = [
    ("no", AutowireMode::No),
    ("byName", AutowireMode::ByName),
    ("byType", AutowireMode::ByType),
    ("constructor", AutowireMode::Constructor),
    // From the old DTD. It meant `constructor` for a type whose constructor takes arguments.
    ("autodetect", AutowireMode::Constructor),
];

pub(super) const DEPENDENCY_CHECKS: [(&str, DependencyCheck); 4] = [
    ("none", DependencyCheck::None),
    ("objects", DependencyCheck::Objects),
    ("simple", DependencyCheck::Simple),
    ("all", DependencyCheck::All),
];

/// What a `<beans>` element sets for the beans in it. Nested ones inherit it; imports do not.
#[derive(Clone, Copy)]
pub(super) struct Defaults<'a> {
    pub(super) lazy: bool,
    pub(super) merge: bool,
    pub(super) autowire: AutowireMode,
    pub(super) dependency_check: DependencyCheck,
    pub(super) init_method: Option<&'a str>,
    pub(super) destroy_method: Option<&'a str>,
    candidate_patterns: Option<&'a str>,
    /// A bean has values, and a value may be a bean. This is the way back.
    pub(super) read_bean: ReadBean,
}

type ReadBean = fn(&mut Loader<'_>, Element<'_>, &Defaults<'_>) -> BeanDefinition;

impl<'a> Defaults<'a> {
    pub(super) fn new(read_bean: ReadBean) -> Self {
        let (autowire, dependency_check, init_method, destroy_method, candidate_patterns) =
            Default::default();
        Self {
            lazy: false,
            merge: false,
            autowire,
            dependency_check,
            init_method,
            destroy_method,
            candidate_patterns,
            read_bean,
        }
    }

    pub(super) fn within(&self, element: Element<'a>) -> Result<Self> {
        Ok(Self {
            lazy: element.flag("default-lazy-init")?.unwrap_or(self.lazy),
            merge: element.flag("default-merge")?.unwrap_or(self.merge),
            autowire: element.choice("default-autowire", &AUTOWIRE_MODES)?.unwrap_or(self.autowire),
            dependency_check: element
                .choice("default-dependency-check", &DEPENDENCY_CHECKS)?
                .unwrap_or(self.dependency_check),
            init_method: element.attribute("default-init-method").or(self.init_method),
            destroy_method: element.attribute("default-destroy-method").or(self.destroy_method),
            candidate_patterns: element
                .attribute("default-autowire-candidates")
                .or(self.candidate_patterns),
            read_bean: self.read_bean,
        })
    }

    pub(super) fn is_candidate(&self, name: &str) -> bool {
        self.candidate_patterns.is_none_or(|patterns| {
            patterns.split(',').any(|pattern| matches_wildcard(pattern.trim(), name))
        })
    }
}
