//! Follows scans and imports through the registry.

use super::{Admission, Exclusions, LeftOut, Node, RegistrarCall, Route, Selection, conditions};
use crate::env::Environment;
use crate::error::{Location, Problem, wording};
use crate::registry::{Component, Declared, Linked, Modifier, is_within};
use crate::support::TypeKey;

pub(crate) struct Scanner<'a> {
    linked: &'static Linked,
    environment: &'a Environment,
    exclusions: &'a Exclusions,
    problems: &'a mut Vec<Problem>,
    /// By declaration number.
    visits: Vec<Visit>,
    /// The types whose imports are being followed.
    importing: Vec<&'static Component>,
    selection: Selection,
    has_conditions: bool,
}

#[derive(Clone, Copy)]
enum Visit {
    Never,
    /// Passed over by a scan. An import may still bring it in.
    Skipped,
    /// Its conditions fail, with this entry in `left_out`.
    Rejected(u32),
    Selected(u32),
}

/// Why a declaration is being visited.
#[derive(Clone, Copy)]
struct Cause {
    route: Route,
    step: u32,
    importer: Option<u32>,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(
        environment: &'a Environment,
        exclusions: &'a Exclusions,
        problems: &'a mut Vec<Problem>,
    ) -> Self {
        let linked = Linked::get();
        Self {
            linked,
            environment,
            exclusions,
            problems,
            visits: vec![Visit::Never; linked.declared.len()],
            importing: Vec::new(),
            selection: Selection::default(),
            has_conditions: false,
        }
    }

    pub(crate) fn scan_everything(&mut self) {
        self.selection.nodes.reserve(self.linked.declared.len());
        self.scan_where(|_| true, None, Cause { route: Route::Scanned, step: 0, importer: None });
    }

    pub(crate) fn scan_module(
        &mut self,
        module: &str,
        admission: Option<&Admission>,
        step: u32,
        at: Location<'_>,
    ) {
        self.scan(module, admission, Cause { route: Route::Scanned, step, importer: None }, at);
    }

    pub(crate) fn register(&mut self, ty: TypeKey, step: u32, at: Location<'_>) {
        self.import(ty, Cause { route: Route::Registered, step, importer: None }, at);
    }

    /// The module in which a type is defined.
    pub(crate) fn module_of(ty: TypeKey) -> &'static str {
        if let Some(component) =
            Linked::get().component(ty.id).filter(|component| component.own.is_some())
        {
            return component.metadata.module_path();
        }
        let name = ty.name().trim_start_matches("dyn ");
        let path = name.split(['<', ' ']).next().unwrap_or(name);
        path.rsplit_once("::").map_or(path, |(module, _)| module)
    }

    pub(crate) fn finish(mut self) -> Selection {
        let visits = &self.visits;
        self.selection
            .left_out
            .retain(|out| !matches!(visits[out.declared.number as usize], Visit::Selected(_)));
        if self.has_conditions {
            super::bean_conditions::settle_unconditional(&mut self.selection);
        }
        self.selection
    }

    fn scan(
        &mut self,
        module: &str,
        admission: Option<&Admission>,
        cause: Cause,
        at: Location<'_>,
    ) {
        if self.linked.has_items_in(module) {
            self.scan_where(|path| is_within(path, module), admission, cause);
        } else {
            self.problems.push(empty_module(module, at));
        }
    }

    fn scan_where(
        &mut self,
        covers: impl Fn(&str) -> bool,
        admission: Option<&Admission>,
        cause: Cause,
    ) {
        // A scan that comes back to its own configuration is no loop.
        let importing = std::mem::take(&mut self.importing);
        for declared in self
            .linked
            .declared
            .iter()
            .filter(|declared| covers(declared.item.metadata.module_path))
        {
            let verdict = admission.and_then(|admits| admits(&declared.component.metadata));
            let skipped = match verdict {
                None if !(declared.item.scanned && declared.component.main.scanned) => continue,
                Some(false) => Some("the filters of `component-scan` leave it out".to_owned()),
                _ => self.exclusions.reason_to_skip(declared),
            };
            match (skipped, &mut self.visits[declared.number as usize]) {
                (None, visit @ Visit::Never) if declared.is_plain() => {
                    *visit = Visit::Selected(self.selection.nodes.len() as u32);
                    self.selection.nodes.push(cause.node(declared, true, None));
                }
                (None, _) => _ = self.visit(declared, cause, true),
                (Some(reason), visit @ Visit::Never) => {
                    *visit = Visit::Skipped;
                    self.selection.left_out.push(LeftOut { declared, reason });
                }
                _ => {}
            }
        }
        self.importing = importing;
    }

    fn import(&mut self, ty: TypeKey, cause: Cause, at: Location<'_>) {
        let Some(component) =
            self.linked.component(ty.id).filter(|component| component.own.is_some())
        else {
            let problem = Problem::invalid(format_args!(
                "`{ty}` is not annotated, so it cannot be {}",
                cause.verb()
            ));
            return self
                .problems
                .push(problem.at(at).help("put `#[injectable]` or a stereotype on it"));
        };
        if let Some(start) = self.importing.iter().position(|&outer| std::ptr::eq(outer, component))
        {
            let chain =
                self.importing[start..].iter().chain([&component]).map(|component| component.ty());
            return self.problems.push(
                Problem::invalid(format_args!("import loop: {}", wording::chain(chain))).at(at),
            );
        }
        for number in component.own.into_iter().chain(component.beans()) {
            self.visit(&self.linked.declared[number as usize], cause, true);
        }
    }

    /// Selects a declaration if its conditions allow, and returns its node.
    fn visit(&mut self, declared: &'static Declared, cause: Cause, is_wanted: bool) -> Option<u32> {
        let owner = declared
            .method
            .and(declared.component.own)
            .map(|own| &self.linked.declared[own as usize]);
        let owner = owner.map(|owner| self.visit(owner, cause, false).ok_or(owner));

        let number = declared.number as usize;
        match self.visits[number] {
            Visit::Rejected(_) => return None,
            Visit::Selected(index) => {
                let node = &mut self.selection.nodes[index as usize];
                node.is_root |= cause.importer.is_none();
                node.importers.extend(cause.importer.filter(|&importer| importer != index));
                if is_wanted && (!node.is_wanted || cause.route > node.route) {
                    (node.is_wanted, node.route) = (true, cause.route);
                }
                return Some(index);
            }
            Visit::Never | Visit::Skipped => {}
        }
        let owner = match owner.transpose() {
            Ok(owner) => owner,
            Err(owner) => return self.reject(declared, self.rejection(owner)),
        };
        if !declared.is_plain()
            && let Some(reason) =
                conditions::first_failure(declared, self.environment, self.problems)
        {
            return self.reject(declared, reason);
        }

        let index = self.selection.nodes.len() as u32;
        self.visits[number] = Visit::Selected(index);
        self.selection.nodes.push(cause.node(declared, is_wanted, owner));
        if !declared.is_plain() {
            self.follow(
                declared,
                Cause { route: Route::Imported, step: cause.step, importer: Some(index) },
                index,
            );
        }
        Some(index)
    }

    fn rejection(&self, declared: &Declared) -> String {
        match self.visits[declared.number as usize] {
            Visit::Rejected(entry) => self.selection.left_out[entry as usize].reason.clone(),
            _ => unreachable!("a visit selects or rejects"),
        }
    }

    fn reject(&mut self, declared: &'static Declared, reason: String) -> Option<u32> {
        self.visits[declared.number as usize] =
            Visit::Rejected(self.selection.left_out.len() as u32);
        self.selection.left_out.push(LeftOut { declared, reason });
        None
    }

    /// Follows a declaration's imports and scans.
    fn follow(&mut self, declared: &'static Declared, cause: Cause, importer: u32) {
        let scan = Cause { route: Route::Scanned, ..cause };
        self.importing.push(declared.component);
        for (item, modifier) in declared.placed_modifiers() {
            let at =
                declared.method.map_or(item.metadata.location, |method| method.factory.location);
            match *modifier {
                Modifier::Import(ty) => self.import(ty, cause, at),
                Modifier::Selector(select) => {
                    let imports = select(&declared.component.metadata, self.environment);
                    imports.into_iter().for_each(|import| self.import(import.0, cause, at));
                }
                Modifier::Registrar(registrar) => {
                    self.selection.registrars.push(RegistrarCall { importer, registrar })
                }
                Modifier::Scan(path, here) => self.scan(&absolute(path, here), None, scan, at),
                Modifier::ScanOwnModule => self.scan(item.metadata.module_path, None, scan, at),
                Modifier::ScanOf(ty) => self.scan(Self::module_of(ty), None, scan, at),
                Modifier::Condition(_) => self.has_conditions = true,
                _ => {}
            }
        }
        self.importing.pop();
    }
}

impl Cause {
    #[inline]
    fn node(self, declared: &'static Declared, is_wanted: bool, owner: Option<u32>) -> Node {
        let (is_root, importers) = (
            self.importer.is_none(),
            self.importer.map_or_else(Vec::new, |importer| vec![importer]),
        );
        Node {
            declared,
            route: self.route,
            step: self.step,
            active: Some(true),
            is_wanted,
            owner,
            is_root,
            importers,
        }
    }
    fn verb(self) -> &'static str {
        if self.route == Route::Registered { "registered" } else { "imported" }
    }
}

/// Resolves a module path as Rust would inside the module `here`.
fn absolute(path: &str, here: &str) -> String {
    let mut segments: Vec<_> = here.split("::").collect();
    for segment in path.split("::") {
        match segment {
            "" => segments.clear(),
            "crate" => segments.truncate(1),
            "super" => drop(segments.pop()),
            "self" => {}
            name => segments.push(name),
        }
    }
    let relative = segments.join("::");
    let is_anchored = matches!(path.split("::").next(), Some("" | "crate" | "super" | "self"));
    if is_anchored || Linked::get().has_items_in(&relative) { relative } else { path.to_owned() }
}

fn empty_module(module: &str, at: Location<'_>) -> Problem {
    let linked = Linked::get();
    let with_ancestors = |path: &'static str| {
        path.match_indices("::").map(move |(end, _)| &path[..end]).chain([path])
    };
    let problem =
        Problem::invalid(format_args!("the module `{module}` holds no annotated item to scan"))
            .at(at)
            .suggest(module, linked.modules().flat_map(with_ancestors));
    match module.split("::").next().unwrap_or(module) {
        _ if problem.has_hints() => problem,
        "" | "crate" | "self" | "super" => {
            problem.help("start the path with the crate's name, or use `module_path!()`")
        }
        root if linked.has_items_in(root) => {
            problem.help("name the module that defines the items, not one that re-exports them")
        }
        root => problem.help(format_args!(
            "a crate that no code names is never linked: add `use {root} as _;`"
        )),
    }
}
