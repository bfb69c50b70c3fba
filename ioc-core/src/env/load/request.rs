//! The sources that rank as files do.

#[cfg(feature = "config")]
use std::path::PathBuf;

use crate::env::environment::Environment;
use crate::env::layer::{Layer, Origin};
use crate::error::{BoxError, ErrorKind, Problem};

/// A source of properties of one's own, for
/// [`property_source`](crate::ContextBuilder::property_source).
///
/// Its values are taken as they are, with no placeholders, and no message ever shows one.
///
/// ```
/// use ioc_core::prelude::*;
///
/// struct Vault;
///
/// impl PropertySource for Vault {
///     fn name(&self) -> &str {
///         "the vault"
///     }
///
///     fn load(&self, so_far: &Environment) -> Result<Vec<(String, String)>, BoxError> {
///         Ok(vec![("db.user".into(), so_far.resolve("${vault.role}")?)])
///     }
/// }
///
/// let context = ApplicationContext::builder().property("vault.role", "reader").property_source(Vault).build()?;
/// assert_eq!(context.environment().resolve("${db.user}")?, "reader");
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub trait PropertySource: Send + Sync + 'static {
    /// What messages call it.
    fn name(&self) -> &str;

    /// Its keys and values. It is called once, before planning.
    ///
    /// `so_far` holds all that is stronger than files, and the sources that were named before it.
    ///
    /// # Errors
    ///
    /// Any error stops the start, as `InvalidSource`.
    fn load(&self, so_far: &Environment) -> Result<Vec<(String, String)>, BoxError>;
}

pub(crate) enum Request {
    #[cfg(feature = "config")]
    File(PathBuf),
    #[cfg(feature = "config")]
    Directory(PathBuf),
    /// A file that is inside the program, with its name.
    #[cfg(feature = "config")]
    Text(PathBuf, String),
    #[cfg(feature = "config")]
    Tree(PathBuf),
    Own(Box<dyn PropertySource>),
}

impl Request {
    pub(super) fn as_own(&self) -> Option<&dyn PropertySource> {
        match self {
            Self::Own(source) => Some(&**source),
            #[cfg(feature = "config")]
            _ => None,
        }
    }
}

pub(super) fn load_own(
    source: &dyn PropertySource,
    so_far: &Environment,
) -> Result<Layer, Problem> {
    let pairs = source.load(so_far).map_err(|error| {
        let summary = format!("cannot read {}: {error}", source.name());
        Problem::new(ErrorKind::InvalidSource, summary).caused_by(error)
    })?;
    let mut layer = Layer::new(Origin::Own(source.name().into()));
    pairs.iter().try_for_each(|(key, text)| layer.set(key, text, 0).map(drop))?;
    Ok(layer)
}
