//! Follows scans and imports through the registry.

use super::bean_conditions::BeanConditions;
use super::conditions::Conditions;
use super::modules::{absolute, with_module_hint};
use super::{Admission, LeftOut, Node, RegistrarCall, Route, ScanRules, Selection, conditions};
use crate::env::Environment;
use crate::error::{Location, Problem, wording};
use crate::registry::{Component, Declared, Linked, Modifier, is_within};
use crate::support::{PushAll, TypeKey};

pub(crate) struct Scanner<'a> {
    linked: &'static Linked,
    pub(crate) environment: &'a Environment,
    rules: &'a ScanRules,
    problems: &'a mut Vec<Problem>,
    /// By declaration number.
    visits: Vec<Visit>,
    /// The types whose imports are being followed.
    importing: Vec<&'static Component>,
    selection: Selection,
    has_bean_conditions: bool,
}

#[derive(Clone, Copy)]
enum Visit {
    Never,
    /// An earlier scan has put it into the registry.
    Known,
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
        rules: &'a ScanRules,
        problems: &'a mut Vec<Problem>,
    ) -> Self {
        let linked = Linked::get();
        Self {
            linked,
            environment,
            rules,
            problems,
            visits: vec![Visit::Never; linked.declared.len()],
            importing: Vec::new(),
            selection: Selection::default(),
            has_bean_conditions: false,
        }
    }

    /// Leaves out what is there already, by declaration number.
    pub(crate) fn pass_over(&mut self, known: impl Iterator<Item = u32>) {
        known.for_each(|number| self.visits[number as usize] = Visit::Known);
    }

    pub(crate) fn scan_everything(&mut self, at: Location<'_>) {
        self.selection.nodes.reserve(self.linked.declared.len());
        self.scan_where(|_| true, None, Cause { route: Route::Scanned, step: 0, importer: None });
        if self.visits.iter().all(|visit| matches!(visit, Visit::Never)) {
            self.selection.warnings.push(Problem::no_effect("the scan found no bean in the whole program").at(at).help(
                "a crate that no code names is never linked: add `use that_crate as _;`. A test in `tests/` \
                 sees only the package's library, not its `main.rs`",
            ));
        }
    }

    /// Selects the imports and the `#[bean]`s of a type that a definition builds.
    ///
    /// `is_defined` picks the `#[bean]`s that have a definition of their own.
    pub(crate) fn configure(
        &mut self,
        component: &Component,
        step: u32,
        is_defined: impl Fn(&Declared) -> bool,
    ) {
        let Some(own) = component.own else { return };
        if !matches!(self.visits[own as usize], Visit::Never | Visit::Skipped) {
            return;
        }
        let (all, cause) =
            (&self.linked.declared, Cause { route: Route::Registered, step, importer: None });
        self.visit(&all[own as usize], cause, false);
        for bean in
            component.beans().map(|number| &all[number as usize]).filter(|bean| !is_defined(bean))
        {
            self.visit(bean, cause, true);
        }
    }

    pub(crate) fn scan_module(
        &mut self,
        module: &str,
        admission: Option<Admission<'_>>,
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
        if self.has_bean_conditions {
            (self.linked.parts.require::<BeanConditions>().settle_unconditional)(
                &mut self.selection,
            );
        }
        self.selection
    }

    fn scan(
        &mut self,
        module: &str,
        admission: Option<Admission<'_>>,
        cause: Cause,
        at: Location<'_>,
    ) {
        if self.linked.has_items_in(module) {
            self.scan_where(|path| is_within(path, module), admission, cause);
        } else {
            let problem = Problem::invalid(format_args!(
                "the module `{module}` holds no annotated item to scan"
            ));
            let root = module.split("::").next().unwrap_or(module);
            let help =
                format!("a crate that no code names is never linked: add `use {root} as _;`");
            self.problems.push(with_module_hint(problem.at(at), module, &help));
        }
    }

    fn scan_where(
        &mut self,
        covers: impl Fn(&str) -> bool,
        admission: Option<Admission<'_>>,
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
                None if !self.rules.includes(declared) => continue,
                Some(false) => Some("the filters of its scan leave it out".to_owned()),
                _ => self.rules.reason_to_skip(declared),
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
        let is_known = |number: u32| matches!(self.visits[number as usize], Visit::Known);
        if is_known(declared.number) || declared.component.own.is_some_and(is_known) {
            return None;
        }
        let owner = declared
            .method
            .and(declared.component.own)
            .map(|own| &self.linked.declared[own as usize]);
        let owner = owner.map(|owner| self.visit(owner, cause, false).ok_or(owner));

        let number = declared.number as usize;
        match self.visits[number] {
            Visit::Known | Visit::Rejected(_) => return None,
            Visit::Selected(index) => {
                let node = &mut self.selection.nodes[index as usize];
                node.is_root |= cause.importer.is_none();
                node.importers.push_all(cause.importer.filter(|&importer| importer != index));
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
        if conditions::tests(declared).any(|test| !test.is_about_beans())
            && let Conditions(judge) = self.linked.parts.require()
            && let Some(reason) =
                judge(declared, self.environment, self.problems, &mut self.selection.warnings)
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
        for &modifier in declared.modifiers() {
            let item = declared.item_with(modifier);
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
                Modifier::Condition(ref test) => self.has_bean_conditions |= test.is_about_beans(),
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
