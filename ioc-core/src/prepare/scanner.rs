use std::fmt;
use std::sync::Arc;

use crate::definition::{Assembly, BeanDefinitionRegistry, Naming};
use crate::env::{Environment, Sources};
use crate::error::{Place, Result, Warnings};
use crate::metadata::AnnotationMetadata;
use crate::plan::{EDITING, survey};
use crate::registry::{Declared, Linked, is_within};
use crate::scan::{ScanRules, Scanner, holds_in};
use crate::support::{PushAll, Set, ToVec};

type Rule<'a, T> = Box<dyn Fn(&AnnotationMetadata) -> T + 'a>;

/// Scans modules into a registry, with filters, names and scopes of one's own.
///
/// It is Spring's `ClassPathBeanDefinitionScanner`. Give the registry to
/// [`ContextBuilder::registry`](crate::ContextBuilder::registry), or scan into the one that a
/// registrar or a post-processor is given. A type that a scan has added already is passed over.
///
/// ```
/// use ioc_core::prelude::*;
///
/// #[derive(Annotation)]
/// struct Mapper;
///
/// #[injectable]
/// #[annotate(Mapper)]
/// struct Users;
///
/// let mut registry = BeanDefinitionRegistry::new();
/// let count = BeanDefinitionScanner::new(&mut registry)
///     .default_filters(false)
///     .include(|metadata| metadata.get::<Mapper>().is_some())
///     .scope_resolver(|_| Some("prototype".to_owned()))
///     .scan(module_path!())?;
/// assert_eq!(count, 1);
/// let context = ApplicationContext::builder().registry(registry).build()?;
/// assert!(context.bean_definition("users")?.is_prototype());
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[doc(alias = "ClassPathBeanDefinitionScanner")]
#[must_use = "a scanner does nothing until `scan` is called"]
pub struct BeanDefinitionScanner<'a> {
    registry: &'a mut BeanDefinitionRegistry,
    environment: Option<&'a Environment>,
    has_default_filters: bool,
    inclusions: Vec<Rule<'a, bool>>,
    exclusions: Vec<Rule<'a, bool>>,
    name_generator: Option<Rule<'a, String>>,
    scope_resolver: Option<Rule<'a, Option<String>>>,
}

impl<'a> BeanDefinitionScanner<'a> {
    /// A scanner that finds what [`scan_module`](crate::ContextBuilder::scan_module) finds.
    pub fn new(registry: &'a mut BeanDefinitionRegistry) -> Self {
        Self {
            registry,
            environment: None,
            has_default_filters: true,
            inclusions: Vec::new(),
            exclusions: Vec::new(),
            name_generator: None,
            scope_resolver: None,
        }
    }

    /// Decides conditions by this environment. The default is that of the context which is being
    /// built or, for a registry of one's own, the process's variables.
    pub fn with_environment(mut self, environment: &'a Environment) -> Self {
        self.environment = Some(environment);
        self
    }

    /// Whether every type with a stereotype, and every free `#[bean]`, is included. On by default.
    pub fn default_filters(mut self, are_on: bool) -> Self {
        self.has_default_filters = are_on;
        self
    }

    /// Includes the types that pass, `#[injectable]` ones too.
    pub fn include(mut self, test: impl Fn(&AnnotationMetadata) -> bool + 'a) -> Self {
        self.inclusions.push(Box::new(test));
        self
    }

    /// Leaves out the types that pass, whatever includes them.
    pub fn exclude(mut self, test: impl Fn(&AnnotationMetadata) -> bool + 'a) -> Self {
        self.exclusions.push(Box::new(test));
        self
    }

    /// Names the types that it finds, unless their annotations do.
    pub fn name_generator(mut self, name: impl Fn(&AnnotationMetadata) -> String + 'a) -> Self {
        self.name_generator = Some(Box::new(name));
        self
    }

    /// Gives a scope to the types that it finds. `None` leaves one as it is annotated.
    pub fn scope_resolver(
        mut self,
        scope: impl Fn(&AnnotationMetadata) -> Option<String> + 'a,
    ) -> Self {
        self.scope_resolver = Some(Box::new(scope));
        self
    }

    /// Scans a module and all below it, follows imports, and returns by how many definitions the
    /// registry grew.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` if the module holds no annotated item, `DuplicateBean` for a name in
    /// use, and any fault in a condition or an import. The registry is then as it was.
    #[track_caller]
    pub fn scan(&mut self, module: impl AsRef<str>) -> Result<usize> {
        let (module, place) = (module.as_ref(), Place::caller());
        let is_guessing = self.environment.is_none() && self.registry.surroundings.is_none();
        let (ambient, rules) = match self.registry.surroundings.clone() {
            Some(surroundings) => surroundings,
            None if is_guessing => (
                Arc::new(Sources::default().load(&mut Warnings::default())?),
                Arc::<ScanRules>::default(),
            ),
            None => Default::default(),
        };
        let environment = self.environment.unwrap_or(&ambient);
        let admission = |metadata: &AnnotationMetadata| {
            let any = |tests: &[Rule<'_, bool>]| tests.iter().any(|test| test(metadata));
            let is_excluded = any(&self.exclusions);
            let is_included = !is_excluded && any(&self.inclusions);
            (is_excluded || is_included || !self.has_default_filters).then_some(is_included)
        };
        let naming = Naming {
            name: self.name_generator.as_deref(),
            scope: self.scope_resolver.as_deref(),
            spares_imports: true,
        };

        self.registry.attempt(|registry, problems| {
            let mut scanner = Scanner::new(environment, &rules, problems);
            scanner.pass_over(registry.known());
            scanner.scan_module(module, Some(&admission), 0, place.location());
            let selection = scanner.finish();
            let open = selection
                .nodes
                .iter()
                .filter(|node| node.active.is_none())
                .map(|node| node.declared)
                .to_vec();
            if is_guessing {
                let is_admitted = |it: &&Declared| {
                    is_within(it.item.metadata.module_path, module)
                        && admission(&it.component.metadata).unwrap_or(it.item.scanned)
                };
                let found =
                    Linked::get().declared.iter().filter(|it| !it.is_plain()).filter(is_admitted);
                registry
                    .guessed
                    .push_all(found.map(|declared| (declared, holds_in(declared, environment))));
            }
            Assembly::new(selection, naming, registry).finish(registry, problems, &|registry| {
                survey(registry, environment, Some(&EDITING))
            });
            let left_out: Set<_> =
                registry.left_out.iter().map(|out| out.declared.number).collect();
            registry.decided_early.push_all(
                open.into_iter().map(|declared| (declared, !left_out.contains(&declared.number))),
            );
        })
    }
}

impl fmt::Debug for BeanDefinitionScanner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BeanDefinitionScanner")
            .field("default_filters", &self.has_default_filters)
            .finish_non_exhaustive()
    }
}
