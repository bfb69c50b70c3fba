use std::ffi::OsString;
use std::fmt;
#[cfg(any(feature = "config", feature = "xml"))]
use std::path::Path;
use std::sync::Arc;

use super::application::ApplicationContext;
use crate::definition::{BeanDefinition, BeanDefinitionRegistry, Instruction};
use crate::env::{PropertySource, Request};
use crate::error::{Place, Result, log_warning};
use crate::graph::BeanGraph;
use crate::metadata::AnnotationMetadata;
use crate::plan::{Extensions, Replacement, SLICING};
use crate::prepare::{Blueprint, DEFINITIONS, Prepared};
use crate::registry::Instance;
use crate::runtime::{Container, Manner, build_on_threads, start, start_async};
use crate::scan::Scanner;
use crate::support::{Map, PushAll, Text, TypeKey};

/// Says what goes into a context. No call fails: all faults surface together at the last one.
///
/// ```
/// use std::sync::Arc;
/// use ioc_core::prelude::*;
///
/// #[service]
/// struct Greeter {
///     #[value("${greeting}")] greeting: String,
///     name: Arc<String>,
/// }
///
/// let context = ApplicationContext::builder()
///     .scan_module(module_path!())
///     .property("greeting", "hello")
///     .instance("name", Arc::new(String::from("Kim")))
///     .build()?;
/// let greeter = context.get::<Greeter>()?;
/// assert_eq!(format!("{}, {}", greeter.greeting, greeter.name), "hello, Kim");
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[doc(alias = "ApplicationContextBuilder")]
#[must_use = "a builder does nothing until `build`, `build_async` or `validate` is called"]
pub struct ContextBuilder {
    blueprint: Blueprint,
    records_timings: bool,
    manner: Manner,
}

/// # Starting
impl ApplicationContext {
    /// Finds every annotated item in the program, checks the wiring, and builds the singletons.
    ///
    /// # Errors
    ///
    /// As for [`ContextBuilder::build`].
    #[track_caller]
    pub fn scan() -> Result<Self> {
        Self::builder().scan().build()
    }

    /// Like [`scan`](Self::scan), for an application with async beans.
    ///
    /// # Errors
    ///
    /// As for [`ContextBuilder::build_async`].
    #[track_caller]
    pub fn scan_async() -> impl Future<Output = Result<Self>> {
        Self::builder().scan().build_async()
    }

    /// A builder that starts empty: it scans nothing until it is told to.
    pub fn builder() -> ContextBuilder {
        ContextBuilder::default()
    }
}

impl ContextBuilder {
    pub(crate) fn extended_by(extensions: Extensions) -> Self {
        Self {
            blueprint: Blueprint { extensions, ..Blueprint::default() },
            records_timings: false,
            manner: Manner::default(),
        }
    }
}

/// # Finding beans
impl ContextBuilder {
    fn with(mut self, instruction: Instruction) -> Self {
        self.blueprint.instructions.push(instruction);
        self
    }

    /// For a call that brings a definition or an alias.
    fn defining(mut self) -> Self {
        self.blueprint.definitions = Some(&DEFINITIONS);
        self
    }

    /// Scans the whole program: every crate that is linked into it.
    #[track_caller]
    pub fn scan(self) -> Self {
        self.with(Instruction::ScanEverything(Place::caller()))
    }

    /// Scans a module, such as `app::web`, and all below it. It must hold an annotated item.
    #[track_caller]
    pub fn scan_module(self, module: impl AsRef<str>) -> Self {
        self.with(Instruction::Scan(module.as_ref().to_owned(), Place::caller()))
    }

    /// Scans the module that defines `T`, whatever it is renamed or re-exported as.
    #[track_caller]
    pub fn scan_module_of<T: ?Sized + 'static>(self) -> Self {
        self.scan_module(Scanner::module_of(TypeKey::of::<T>()))
    }

    /// Leaves a module and all below it out of every scan.
    #[track_caller]
    pub fn exclude_module(mut self, module: impl AsRef<str>) -> Self {
        self.blueprint.rules.excluded_modules.push((module.as_ref().to_owned(), Place::caller()));
        self
    }

    /// Keeps only the scanned types, with their `#[bean]`s, that pass this and every other filter.
    pub fn filter(
        mut self,
        keep: impl Fn(&AnnotationMetadata) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.blueprint.rules.filters.push(Arc::new(keep));
        self
    }

    /// Has every scan find the types that pass, beside those with a stereotype: `#[injectable]` ones too.
    pub fn include(
        mut self,
        test: impl Fn(&AnnotationMetadata) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.blueprint.rules.inclusions.push(Arc::new(test));
        self
    }

    /// Names the types that are scanned, registered or imported, unless their annotations do.
    pub fn name_generator(
        mut self,
        name: impl Fn(&AnnotationMetadata) -> String + Send + Sync + 'static,
    ) -> Self {
        self.blueprint.rules.name_generator = Some(Arc::new(name));
        self
    }

    /// Adds the definitions and aliases of a registry. A scan passes over the types that one has
    /// put there already.
    pub fn registry(self, registry: BeanDefinitionRegistry) -> Self {
        self.defining().with(Instruction::Adopt(Box::new(registry)))
    }

    /// Adds a component, an injectable, or a configuration with its beans and imports.
    #[track_caller]
    pub fn register<T: 'static>(self) -> Self {
        self.with(Instruction::Register(TypeKey::of::<T>(), Place::caller()))
    }

    /// Adds a bean that is built already. It gets no hooks, and the context never destroys it.
    #[track_caller]
    pub fn instance<T: ?Sized + Send + Sync + 'static>(
        self,
        name: impl AsRef<str>,
        bean: Arc<T>,
    ) -> Self {
        self.definition(name, BeanDefinition::instance(bean))
    }

    /// Adds a definition.
    pub fn definition(self, name: impl AsRef<str>, definition: BeanDefinition) -> Self {
        self.defining().with(Instruction::Define(Text::new(name), definition))
    }

    /// Adds the definitions of one of Spring's bean files, or with a `*` in the file's name, of all
    /// that match.
    #[cfg(feature = "xml")]
    pub fn xml_file(mut self, path: impl AsRef<Path>) -> Self {
        self.blueprint
            .xml_files
            .push((self.blueprint.instructions.len(), path.as_ref().to_owned()));
        self.defining()
    }

    /// Gives the bean `name` a further name.
    #[track_caller]
    pub fn alias(self, name: impl AsRef<str>, alias: impl AsRef<str>) -> Self {
        self.defining().with(Instruction::Alias {
            name: Text::new(name),
            alias: Text::new(alias),
            place: Place::caller(),
        })
    }

    /// Whether a name may be defined twice. Code and XML then beat a `#[bean]`, which beats a
    /// scanned type, and otherwise the later one wins. Off by default.
    pub fn allow_overriding(mut self, allow: bool) -> Self {
        self.blueprint.allows_overriding = allow;
        self
    }

    /// Whether singletons that do not say otherwise wait for their first request. Off by default.
    pub fn lazy(mut self, lazy: bool) -> Self {
        self.blueprint.is_lazy = lazy;
        self
    }

    /// For tests: keeps just the beans of type `T`, all that they need, and the post-processors.
    ///
    /// The wiring of the others need not be sound. Call it again to keep further types. If there is
    /// no `T`, the start fails with `NoSuchBean`.
    #[track_caller]
    pub fn only<T: ?Sized + 'static>(mut self) -> Self {
        self.blueprint.slicing = Some(&SLICING);
        self.blueprint.only.push((TypeKey::of::<T>(), Place::caller()));
        self
    }

    /// For tests: makes `bean` the only candidate for `T`, whatever qualifier or name asks for one.
    ///
    /// A bean that it displaces is built only if something else needs it, and only then does its
    /// own wiring have to be sound. If there is nothing to replace, the start fails with `NoSuchBean`.
    #[track_caller]
    pub fn replace<T: ?Sized + Send + Sync + 'static>(mut self, bean: Arc<T>) -> Self {
        let ty = TypeKey::of::<T>();
        self.blueprint.slicing = Some(&SLICING);
        self.blueprint.replacements.retain(|earlier| earlier.ty != ty);
        self.blueprint.replacements.push(Replacement {
            ty,
            instance: Instance::new(bean),
            place: Place::caller(),
        });
        self
    }
}

/// # Configuration
///
/// Strongest first: `property`, `args`, environment variables, `env_file`, and then files, trees
/// and sources of one's own, a later call over an earlier one.
impl ContextBuilder {
    /// Activates a profile, beside those in `ioc.profiles.active`.
    pub fn profile(mut self, profile: impl AsRef<str>) -> Self {
        self.blueprint.sources.edited().profiles.push(profile.as_ref().to_owned());
        self
    }

    /// Sets a property, over every other source.
    pub fn property(mut self, key: impl AsRef<str>, value: impl fmt::Display) -> Self {
        self.blueprint
            .sources
            .edited()
            .properties
            .push((key.as_ref().to_owned(), value.to_string()));
        self
    }

    /// Takes properties from arguments such as `--server.port=80`. A bare `--flag` is `true`.
    /// Other arguments, and all after `--`, are ignored.
    pub fn args(mut self, args: impl IntoIterator<Item: Into<OsString>>) -> Self {
        self.blueprint.sources.edited().arguments.push_all(args.into_iter().map(Into::into));
        self
    }

    /// Reads only the environment variables with a prefix: with `APP`, `server.port` is `APP_SERVER_PORT`.
    pub fn env_prefix(mut self, prefix: impl AsRef<str>) -> Self {
        self.blueprint.sources.edited().variable_prefix = Some(prefix.as_ref().to_owned());
        self
    }

    /// Uses these variables in place of the process's.
    pub fn env_vars<K: Into<OsString>, V: Into<OsString>>(
        mut self,
        variables: impl IntoIterator<Item = (K, V)>,
    ) -> Self {
        let variables = variables.into_iter().map(|(name, value)| (name.into(), value.into()));
        self.blueprint.sources.edited().variables.get_or_insert_default().push_all(variables);
        self
    }

    /// Reads a `.toml`, `.yaml`, `.yml`, `.json` or `.properties` file, over the files named before it.
    #[cfg(feature = "config")]
    pub fn config_file(mut self, path: impl AsRef<Path>) -> Self {
        self.blueprint.sources.edited().requests.push(Request::File(path.as_ref().to_owned()));
        self
    }

    /// Reads `application` and `application-{profile}`, in any of the formats, from a directory.
    /// The directory must exist; the files need not.
    #[cfg(feature = "config")]
    pub fn config_dir(mut self, path: impl AsRef<Path>) -> Self {
        self.blueprint.sources.edited().requests.push(Request::Directory(path.as_ref().to_owned()));
        self
    }

    /// Reads a file that is inside the program, as [`config_file`](Self::config_file) would. The
    /// name gives its format, and is what messages call it.
    ///
    /// ```
    /// use ioc_core::prelude::*;
    ///
    /// let defaults = "[web]\nport = 8080"; // or `include_str!("../application.toml")`
    /// let context = ApplicationContext::builder().config_text("application.toml", defaults).build()?;
    /// assert_eq!(context.environment().source_of("web.port").unwrap(), "application.toml:2");
    /// # ioc_core::Result::<()>::Ok(())
    /// ```
    #[cfg(feature = "config")]
    pub fn config_text(mut self, name: impl AsRef<Path>, text: impl Into<String>) -> Self {
        self.blueprint
            .sources
            .edited()
            .requests
            .push(Request::Text(name.as_ref().to_owned(), text.into()));
        self
    }

    /// Reads a folder with a file for each key, as Docker and Kubernetes mount secrets. It must exist.
    ///
    /// `db.password` is the file `db.password` or `db/password`, less its last line end. The values
    /// have no placeholders, and no message shows one.
    #[cfg(feature = "config")]
    pub fn config_tree(mut self, path: impl AsRef<Path>) -> Self {
        self.blueprint.sources.edited().requests.push(Request::Tree(path.as_ref().to_owned()));
        self
    }

    /// Reads variables from a `.env` file, if it exists. The real ones override them, and the
    /// process's own are not changed.
    #[cfg(feature = "config")]
    pub fn env_file(mut self, path: impl AsRef<Path>) -> Self {
        self.blueprint.sources.edited().env_files.push(path.as_ref().to_owned());
        self
    }

    /// Adds a source of one's own, over the files named before it.
    pub fn property_source(mut self, source: impl PropertySource) -> Self {
        self.blueprint.sources.edited().requests.push(Request::Own(Box::new(source)));
        self
    }
}

/// # Scopes
impl ContextBuilder {
    /// Declares a scope. It encloses `request`, which is built in.
    #[track_caller]
    pub fn scope(mut self, scope: impl AsRef<str>) -> Self {
        self.blueprint.scopes.push((scope.as_ref().to_owned(), None, Place::caller()));
        self
    }

    /// Declares a scope that lies within another declared one, so its beans may hold that one's.
    #[track_caller]
    pub fn scope_within(mut self, scope: impl AsRef<str>, outer: impl AsRef<str>) -> Self {
        self.blueprint.scopes.push((
            scope.as_ref().to_owned(),
            Some(outer.as_ref().to_owned()),
            Place::caller(),
        ));
        self
    }

    /// Declares that each instance of a scope is [provided](crate::ScopedContext::provide) with a `T`,
    /// which its beans can then inject.
    #[track_caller]
    pub fn scope_value<T: ?Sized + Send + Sync + 'static>(
        mut self,
        scope: impl AsRef<str>,
    ) -> Self {
        let (ty, scope) = (TypeKey::of::<T>(), scope.as_ref());
        self.blueprint
            .scope_values
            .retain(|earlier| earlier.product() != Some(ty) || earlier.scope() != scope);
        self.blueprint.scope_values.push(BeanDefinition::scope_value(ty, scope));
        self.defining()
    }

    /// Like [`scope_value`](Self::scope_value), but only if a bean asks for a `T` and no other gives one.
    #[cfg(feature = "axum")]
    pub(crate) fn scope_value_on_demand<T: Send + Sync + 'static>(mut self, scope: &str) -> Self {
        self.blueprint.values_on_demand.push((TypeKey::of::<T>(), Text::new(scope)));
        self.defining()
    }
}

/// # Finishing
impl ContextBuilder {
    /// Whether every [warning](BeanGraph::warnings) is a fault. Off by default.
    pub fn strict(mut self, strict: bool) -> Self {
        self.blueprint.is_strict = strict;
        self
    }

    /// Whether to time the creation of each bean, for [`ApplicationContext::graph`]. Off by default,
    /// because reading the clock costs about as much as building a small bean.
    pub fn record_timings(mut self, record: bool) -> Self {
        self.records_timings = record;
        self
    }

    /// Runs independent constructors and init hooks on that many threads, the caller's among them. One by default.
    ///
    /// Each bean is still built after all that it needs, and destroyed before. If several fail, the
    /// error is that of the one which a single thread would have met first. An async start builds
    /// the beans that do not await in this way, and then the others.
    ///
    /// ```standalone_crate
    /// use std::sync::Barrier;
    /// use ioc_core::prelude::*;
    ///
    /// #[bean] fn both() -> Barrier { Barrier::new(2) }
    /// #[bean] fn index(both: &Barrier) -> u8 { both.wait(); 1 }
    /// #[bean] fn model(both: &Barrier) -> u16 { both.wait(); 2 }
    ///
    /// ApplicationContext::builder().scan().start_threads(2).build()?.close()?;
    /// # ioc_core::Result::<()>::Ok(())
    /// ```
    #[track_caller]
    pub fn start_threads(mut self, threads: usize) -> Self {
        self.blueprint.no_threads = (threads == 0).then_some(Place::caller());
        self.manner.threads = (threads > 1).then_some((build_on_threads, threads));
        self
    }

    /// Plans the context, and builds no bean but the post-processors of definitions.
    ///
    /// # Errors
    ///
    /// Every wiring and configuration fault, in one report.
    pub fn validate(self) -> Result<BeanGraph> {
        let prepared = self.blueprint.prepare()?;
        prepared.close_early().map(|()| BeanGraph::new(&prepared.plan, &Map::default()))
    }

    /// Plans the context, logs its warnings, and builds its eager singletons.
    ///
    /// # Errors
    ///
    /// All that [`validate`](Self::validate) finds, and `AsyncRequired`, before any bean is built.
    /// Then `CreationFailed`, after what had been built is destroyed.
    ///
    /// # Panics
    ///
    /// A panic in a constructor or an init hook passes through, after the same clean-up.
    pub fn build(self) -> Result<ApplicationContext> {
        let (context, manner) = self.unstarted()?;
        start(context.chain(), manner)?;
        Ok(context)
    }

    /// Like [`build`](Self::build), on any executor. Each bean starts as soon as its dependencies
    /// are ready, so the whole takes as long as the longest chain.
    ///
    /// # Errors
    ///
    /// As for [`build`](Self::build). The first failure cancels what is under way.
    pub async fn build_async(self) -> Result<ApplicationContext> {
        let (context, manner) = self.unstarted()?;
        start_async(context.chain(), manner).await?;
        Ok(context)
    }

    /// Plans the context and logs its warnings, but builds nothing.
    pub(crate) fn unstarted(self) -> Result<(ApplicationContext, Manner)> {
        #[cfg(feature = "inspect")]
        if let Some(question) = crate::prepare::Question::asked() {
            question.answer(self.blueprint);
        }
        let weavers = self.blueprint.extensions.weavers;
        let Prepared { plan, environment, early } = self.blueprint.prepare()?;
        plan.warnings.as_slice().iter().for_each(log_warning);
        let container = Container::new(plan, environment, early, weavers, self.records_timings);
        Ok((ApplicationContext(container), self.manner))
    }
}

/// Makes `cargo check` fail on a wiring fault. Call it from the `build.rs` of a program that has the
/// application's library among its build-dependencies.
///
/// It plans, builds no bean, and reports to cargo, with the files on which to run it again. A setting
/// that is merely absent is needed at run time and is no fault, unless the builder is
/// [`strict`](ContextBuilder::strict).
///
/// ```standalone_crate
/// # mod app {
/// #     #[ioc_core::component] struct Shop;
/// #     pub fn application() -> ioc_core::ContextBuilder { ioc_core::ApplicationContext::builder().scan() }
/// # }
/// ioc_core::check_in_build_script(app::application().profile("prod"));
/// ```
pub fn check_in_build_script(builder: ContextBuilder) {
    crate::prepare::report_to_cargo(builder.blueprint);
}

/// Shows no property, argument or variable, since any of them may be a secret.
impl fmt::Debug for ContextBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ContextBuilder")
            .field("profiles", &self.blueprint.sources.profiles)
            .finish_non_exhaustive()
    }
}
