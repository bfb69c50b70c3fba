use std::fmt;
use std::rc::Rc;
use std::sync::OnceLock;

use super::convert::FromValue;
use super::profile::Profiles;
use super::resolver::Resolver;
#[cfg(feature = "tokio")]
use super::slips;
#[cfg(feature = "xml")]
use super::stack::ExtraSource;
use super::stack::Stack;
#[cfg(feature = "config")]
use super::{bound::Bound, resolver, unread};
use crate::error::{Problem, Result};
use crate::support::{ToVec, TypeKey};

/// The application's properties and profiles.
///
/// Sources, strongest first: [`property`], [`args`], environment variables, and files. Keys match in
/// kebab, snake and camel case, and values may hold `${placeholders}`.
///
/// ```
/// use ioc_core::prelude::*;
///
/// let context = ApplicationContext::builder()
///     .property("web.url", "http://localhost:${web.port}")
///     .args(["--web.port=80"])
///     .build()?;
/// let environment = context.environment();
/// assert_eq!(environment.get::<u16>("web.port")?, Some(80));
/// assert_eq!(environment.resolve("${web.url}/")?, "http://localhost:80/");
/// # ioc_core::Result::<()>::Ok(())
/// ```
///
/// [`property`]: crate::ContextBuilder::property
/// [`args`]: crate::ContextBuilder::args
#[derive(Clone, Default)]
pub struct Environment {
    stack: Stack,
    /// Where only the process's variables could choose any, that waits for the first use.
    profiles: OnceLock<Profiles>,
}

impl Environment {
    pub(crate) const TYPE: TypeKey = TypeKey::of::<Self>();

    pub(super) fn new(stack: Stack, profiles: Option<Profiles>) -> Self {
        Self { stack, profiles: profiles.map_or_else(OnceLock::new, OnceLock::from) }
    }

    /// The value of `key`, with its placeholders resolved, or `None` if no source has it.
    ///
    /// # Errors
    ///
    /// `UnresolvedPlaceholder` or `Conversion`.
    pub fn get<T: FromValue>(&self, key: &str) -> Result<Option<T>> {
        let mut resolver = self.resolver(key);
        let value = resolver.property(key, T::SHAPE)?;
        let wanted = std::any::type_name::<T>();
        Ok(value.map(|value| resolver.convert(&value, wanted, T::from_value)).transpose()?)
    }

    /// Whether any source has a value at `key`, or below it.
    pub fn contains(&self, key: &str) -> bool {
        let cursor = self.stack.at(key);
        cursor.mark_read();
        cursor.exists()
    }

    /// Where the value of `key` comes from, such as `application.toml:3`.
    pub fn source_of(&self, key: &str) -> Option<String> {
        self.stack.at(key).first().map(|found| found.source())
    }

    /// Replaces the placeholders in `text`.
    ///
    /// # Errors
    ///
    /// `UnresolvedPlaceholder`.
    pub fn resolve(&self, text: &str) -> Result<String> {
        Ok(self.resolver("").text(text)?)
    }

    /// The profiles given in code, then those in `ioc.profiles.include` and `ioc.profiles.active`,
    /// each followed by the members of its group.
    pub fn active_profiles(&self) -> impl Iterator<Item = &str> {
        self.profiles().into_iter().flat_map(Profiles::active).map(String::as_str)
    }

    /// Whether an expression such as `dev & !cloud` holds. While no profile is active, the default
    /// ones are.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` if the expression is malformed.
    pub fn accepts_profiles(&self, expression: &str) -> Result<bool> {
        Ok(self.profiles()?.accept(expression)?)
    }

    /// Deserializes the properties below `prefix`, as `#[configuration_properties]` does.
    ///
    /// # Errors
    ///
    /// `UnresolvedPlaceholder` for a required key that is missing, or `Conversion`.
    #[cfg(feature = "config")]
    pub fn bind<T: serde::de::DeserializeOwned>(&self, prefix: &str) -> Result<T> {
        super::bind::bind(&self.stack, prefix).0
    }

    /// Binds a `T` while planning, for what that shows.
    #[cfg(feature = "config")]
    pub(crate) fn check_binding<T: serde::de::DeserializeOwned>(
        &self,
        prefix: &str,
    ) -> (Result<()>, Bound) {
        let (outcome, bound) = super::bind::bind::<T>(&self.stack, prefix);
        (outcome.map(drop), bound)
    }

    /// `target` names what the value is for, which may mark it as a secret.
    pub(crate) fn resolver(&self, target: &str) -> Resolver<'_> {
        let mut resolver = Resolver::new(&self.stack, Rc::default());
        resolver.under(target);
        resolver
    }

    /// For an injection point that goes by those names. Its faults come without hints.
    pub(crate) fn resolver_for(&self, names: &[&str]) -> Resolver<'_> {
        let mut resolver = self.resolver("").without_hints();
        names.iter().for_each(|name| resolver.under(name));
        resolver
    }

    fn profiles(&self) -> Result<&Profiles> {
        if let Some(profiles) = self.profiles.get() {
            return Ok(profiles);
        }
        let profiles = Profiles::choose(&[], &self.stack)?;
        Ok(self.profiles.get_or_init(|| profiles))
    }

    /// A warning for each `--key word` that has been read as text.
    pub(crate) fn flags_read_as_text(&self) -> Vec<Problem> {
        self.stack.flag_check.map_or_else(Vec::new, |check| check(&self.stack))
    }

    /// A warning for each unread key that is one letter away from one of these.
    #[cfg(feature = "tokio")]
    pub(crate) fn misspellings(&self, keys: &[&str]) -> Vec<Problem> {
        keys.iter().flat_map(|key| slips::misspellings(&self.stack, key)).collect()
    }

    /// Adds sources that were declared among the bean definitions.
    #[cfg(feature = "xml")]
    pub(crate) fn add(&mut self, extras: Vec<ExtraSource>) {
        self.stack.add(extras);
    }

    /// Counts the keys that a text names as read, though it is not expanded now.
    #[cfg(feature = "config")]
    pub(crate) fn mention(&self, text: &str) {
        resolver::mention(&self.stack, text);
    }

    /// Counts a key, and all below it, as read.
    #[cfg(feature = "config")]
    pub(crate) fn mention_key(&self, key: &str) {
        self.stack.at(key).mark_whole();
    }

    /// A warning for each key below the bindings' prefixes that nothing has read or mentioned.
    #[cfg(feature = "config")]
    pub(crate) fn unread(&self, bindings: Vec<Bound>, slips_only: bool) -> Vec<Problem> {
        unread::warnings(&self.stack, bindings, slips_only)
    }
}

/// Shows sources and keys, never values.
impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment")
            .field("profiles", &self.active_profiles().to_vec())
            .field("sources", &self.stack.layers)
            .finish_non_exhaustive()
    }
}
