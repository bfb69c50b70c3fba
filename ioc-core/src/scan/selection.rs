//! What a scan is told, and what it finds.

use std::any::Any;
use std::sync::Arc;

use super::modules::with_module_hint;
use crate::error::{Place, Problem};
use crate::metadata::AnnotationMetadata;
use crate::registry::{Declared, Linked, is_within};

/// A test on a scanned type.
pub(crate) type Filter = Arc<dyn Fn(&AnnotationMetadata) -> bool + Send + Sync>;

/// Gives a name to a type that has none of its own.
pub(crate) type NameGenerator = Arc<dyn Fn(&AnnotationMetadata) -> String + Send + Sync>;

/// What the builder says of every scan.
#[derive(Default)]
pub(crate) struct ScanRules {
    pub(crate) excluded_modules: Vec<(String, Place)>,
    pub(crate) filters: Vec<Filter>,
    pub(crate) inclusions: Vec<Filter>,
    pub(crate) name_generator: Option<NameGenerator>,
}

impl ScanRules {
    pub(super) fn includes(&self, declared: &Declared) -> bool {
        let has_stereotype = declared.item.scanned && declared.component.main.scanned;
        has_stereotype
            || self.inclusions.iter().any(|includes| includes(&declared.component.metadata))
    }

    pub(super) fn reason_to_skip(&self, declared: &Declared) -> Option<String> {
        if let Some((module, _)) = self
            .excluded_modules
            .iter()
            .find(|(module, _)| is_within(declared.item.metadata.module_path, module))
        {
            return Some(format!("`exclude_module({module:?})` leaves it out"));
        }
        let passes = self.filters.iter().all(|filter| filter(&declared.component.metadata));
        (!passes).then(|| "a `filter` leaves it out".to_owned())
    }

    /// The exclusions that exclude nothing.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Problem> {
        let idle =
            self.excluded_modules.iter().filter(|(module, _)| !Linked::get().has_items_in(module));
        idle.map(|(module, place)| {
            let summary = format!(
                "`exclude_module({module:?})` excludes nothing: no annotated item is in that module"
            );
            with_module_hint(
                Problem::no_effect(summary).at(place.location()),
                module,
                "correct the path, or remove the call",
            )
        })
    }
}

/// A scan's own rule, in place of "has a stereotype": `None` admits as usual.
pub(crate) type Admission<'a> = &'a dyn Fn(&AnnotationMetadata) -> Option<bool>;

/// How a declaration was reached. Later ways outrank earlier ones.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Route {
    Imported,
    Scanned,
    Registered,
}

/// The declarations that were reached and passed their conditions so far, imports first.
#[derive(Default)]
pub(crate) struct Selection {
    pub(crate) nodes: Vec<Node>,
    pub(crate) registrars: Vec<RegistrarCall>,
    pub(crate) left_out: Vec<LeftOut>,
    /// Those whose bean conditions contradict each other.
    pub(crate) undecidable: Vec<&'static Declared>,
    pub(crate) warnings: Vec<Problem>,
}

impl Selection {
    pub(crate) fn has_open_nodes(&self) -> bool {
        self.nodes.iter().any(|node| node.active.is_none())
    }
}

pub(crate) struct Node {
    pub(crate) declared: &'static Declared,
    pub(crate) route: Route,
    /// The first builder call that led to it. Scans are 0.
    pub(crate) step: u32,
    /// `None` while it waits for bean conditions: its own, its type's or its importers'.
    pub(crate) active: Option<bool>,
    /// False for a type that was reached only through one of its `#[bean]`s.
    pub(crate) is_wanted: bool,
    /// For a `#[bean]`, the node of its type.
    pub(crate) owner: Option<u32>,
    /// Whether the builder asked for it, rather than some other node.
    pub(crate) is_root: bool,
    pub(super) importers: Vec<u32>,
}

pub(crate) struct RegistrarCall {
    pub(crate) importer: u32,
    pub(crate) registrar: &'static (dyn Any + Sync),
}

/// A declaration that makes no bean, and why.
#[derive(Clone)]
pub(crate) struct LeftOut {
    pub(crate) declared: &'static Declared,
    /// Completes "it provides the type, but …".
    pub(crate) reason: String,
}
