//! Configuration: layered property sources, placeholders, profiles and conversion.

#[cfg(feature = "config")]
mod bind;
mod convert;
mod cursor;
#[cfg(any(feature = "config", feature = "xml"))]
pub(crate) mod file;
mod key;
mod layer;
mod limits;
mod placeholder;
pub(crate) mod profile;
mod resolver;
mod sources;
mod value;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use convert::{FromValue, Parsed};
pub(crate) use key::{HIDDEN, looks_secret};
pub(crate) use layer::Layer;
pub(crate) use limits::MAX_NESTING;
pub(crate) use resolver::Resolver;
pub(crate) use sources::Sources;
pub use value::{ConfigValue, ValueShape};

use crate::error::{Problem, Result};
use crate::support::{Arrange, TypeKey};
use cursor::Cursor;
use key::Key;

/// The application's properties and profiles.
///
/// Sources, strongest first: [`property`], [`args`], environment variables, files. Keys match in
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
    /// Strongest first.
    layers: Vec<Arc<Layer>>,
    /// The process's variables, unless they were replaced. Their place in `layers` is `rank`.
    process: Option<ProcessVariables>,
    profiles: OnceLock<Vec<String>>,
    /// Whether a placeholder with no value stays in the text.
    lenient: bool,
}

/// Read on first use, so that a program with no configuration does not pay for them.
#[derive(Clone)]
struct ProcessVariables {
    rank: usize,
    prefix: Option<String>,
    layer: OnceLock<Arc<Layer>>,
}

impl Environment {
    /// The value of `key`, with its placeholders resolved, or `None` if no source has it.
    ///
    /// # Errors
    ///
    /// `UnresolvedPlaceholder` or `Conversion`.
    pub fn get<T: FromValue>(&self, key: &str) -> Result<Option<T>> {
        let mut resolver = Resolver::new(self, key);
        let value = resolver.property(key, T::SHAPE)?;
        let wanted = std::any::type_name::<T>();
        Ok(value.map(|value| resolver.convert(&value, wanted, T::from_value)).transpose()?)
    }

    /// Whether any source has a value at `key`, or below it.
    pub fn contains(&self, key: &str) -> bool {
        self.cursor(key).exists()
    }

    /// Where the value of `key` comes from, such as `application.toml:3`.
    pub fn source_of(&self, key: &str) -> Option<String> {
        self.cursor(key).first().map(|found| found.source())
    }

    /// Replaces the placeholders in `text`.
    ///
    /// # Errors
    ///
    /// `UnresolvedPlaceholder`.
    pub fn resolve(&self, text: &str) -> Result<String> {
        Ok(Resolver::new(self, "").text(text)?)
    }

    /// The profiles given in code, then those in `ioc.profiles.active`.
    pub fn active_profiles(&self) -> impl Iterator<Item = &str> {
        self.profiles().unwrap_or_default().iter().map(String::as_str)
    }

    /// Whether an expression such as `dev & !cloud` holds. While no profile is active, `default` is.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` if the expression is malformed.
    pub fn accepts_profiles(&self, expression: &str) -> Result<bool> {
        let active = self.profiles()?;
        profile::holds(expression, |name| profile::is_active(active, name)).map_err(|reason| {
            Problem::invalid(format_args!("bad profile expression `{expression}`: {reason}")).into()
        })
    }

    /// Deserializes the properties below `prefix`, as `#[configuration_properties]` does.
    ///
    /// # Errors
    ///
    /// `UnresolvedPlaceholder` for a required key that is missing, or `Conversion`.
    #[cfg(feature = "config")]
    pub fn bind<T: serde::de::DeserializeOwned>(&self, prefix: &str) -> Result<T> {
        bind::bind(self, prefix)
    }

    pub(crate) fn profiles(&self) -> Result<&[String]> {
        if let Some(profiles) = self.profiles.get() {
            return Ok(profiles);
        }
        let profiles = profile::active(Vec::new(), self)?;
        Ok(self.profiles.get_or_init(|| profiles))
    }

    /// Adds sources that were declared among the bean definitions. Of two, the first in order wins.
    pub(crate) fn add(&mut self, mut extras: Vec<ExtraSource>) {
        extras.arrange_by_key(|extra| extra.order);
        let mut in_front = 0;
        for ExtraSource { layers, overrides, lenient, .. } in extras {
            self.lenient |= lenient;
            let position = if overrides { in_front } else { self.layers.len() };
            in_front += if overrides { layers.len() } else { 0 };
            self.layers.splice(position..position, layers);
        }
        self.process.iter_mut().for_each(|process| process.rank += in_front);
    }

    fn cursor(&self, key: &str) -> Cursor<'_> {
        let mut layers: Vec<&Layer> = self.layers.iter().map(|layer| &**layer).collect();
        if let Some(ProcessVariables { rank, prefix, layer }) = &self.process {
            let read = || Arc::new(Layer::variables(std::env::vars_os(), prefix.as_deref()));
            layers.insert(*rank, layer.get_or_init(read));
        }
        Cursor::new(layers, Key::parse(key))
    }

    pub(crate) const TYPE: TypeKey = TypeKey::of::<Self>();
}

/// Properties that a bean file brings, as Spring's placeholder configurer does.
#[derive(Clone, Debug)]
pub(crate) struct ExtraSource {
    /// Strongest first.
    pub(crate) layers: Vec<Arc<Layer>>,
    pub(crate) order: i32,
    pub(crate) overrides: bool,
    pub(crate) lenient: bool,
}

/// Shows sources and keys, never values.
impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment")
            .field("profiles", &self.active_profiles().collect::<Vec<_>>())
            .field("sources", &self.layers)
            .finish_non_exhaustive()
    }
}
