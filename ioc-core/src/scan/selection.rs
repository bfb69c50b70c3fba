//! What a scan is told, and what it finds.

use std::any::Any;
use std::sync::Arc;

use crate::metadata::AnnotationMetadata;
use crate::registry::{Declared, is_within};

/// A test on a scanned type.
pub(crate) type Filter = Arc<dyn Fn(&AnnotationMetadata) -> bool + Send + Sync>;

/// What every scan leaves out.
#[derive(Default)]
pub(crate) struct Exclusions {
    pub(crate) modules: Vec<String>,
    pub(crate) filters: Vec<Filter>,
}

impl Exclusions {
    pub(super) fn reason_to_skip(&self, declared: &Declared) -> Option<String> {
        if let Some(module) =
            self.modules.iter().find(|module| is_within(declared.item.metadata.module_path, module))
        {
            return Some(format!("`exclude_module({module:?})` leaves it out"));
        }
        let passes = self.filters.iter().all(|filter| filter(&declared.component.metadata));
        (!passes).then(|| "a `filter` leaves it out".to_owned())
    }
}

/// A scan's own rule, in place of "has a stereotype": `None` admits as usual.
pub(crate) type Admission = Arc<dyn Fn(&AnnotationMetadata) -> Option<bool> + Send + Sync>;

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
    pub(super) is_root: bool,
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
