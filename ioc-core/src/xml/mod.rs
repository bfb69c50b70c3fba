//! Reads Spring's XML bean files.
//!
//! Give a file to [`ContextBuilder::xml_file`](crate::ContextBuilder::xml_file), or read it into a
//! registry with [`XmlBeanDefinitionReader`]. Nothing is ever fetched, and no external entity is opened.

mod bean;
mod beans;
mod context;
mod defaults;
mod document;
mod loader;
mod util;
mod value;

use std::path::{Path, PathBuf};

use crate::definition::{BeanDefinitionRegistry, Edits, Filling, Instruction};
use crate::env::Environment;
use crate::error::{Error, Problem, Result};
use crate::plan::{EDITING, survey};
use crate::scan::ScanRules;
use loader::Loader;

/// Reads bean files into a registry. The types that they name need not exist until planning.
///
/// ```no_run
/// use ioc_core::prelude::*;
/// use ioc_core::xml::XmlBeanDefinitionReader;
///
/// let mut registry = BeanDefinitionRegistry::new();
/// let count = XmlBeanDefinitionReader::new(&mut registry).load_file("beans.xml")?;
/// assert_eq!(registry.names().count(), count);
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[derive(Debug)]
pub struct XmlBeanDefinitionReader<'a> {
    registry: &'a mut BeanDefinitionRegistry,
    environment: Option<&'a Environment>,
}

impl<'a> XmlBeanDefinitionReader<'a> {
    /// A reader with no active profile and no properties.
    pub fn new(registry: &'a mut BeanDefinitionRegistry) -> Self {
        Self { registry, environment: None }
    }

    /// Takes profiles, and the placeholders of imports, from an environment.
    #[must_use]
    pub fn with_environment(self, environment: &'a Environment) -> Self {
        Self { environment: Some(environment), ..self }
    }

    /// Reads a file with its imports, and returns by how many definitions the registry grew.
    ///
    /// # Errors
    ///
    /// `InvalidSource` for a file that cannot be read as XML; `InvalidDefinition` or
    /// `DuplicateBean` for each fault in what it says. The registry is then as it was.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<usize> {
        let empty = Environment::default();
        let environment = self.environment.unwrap_or(&empty);
        let mut problems = Vec::new();
        let instructions =
            splice(Vec::new(), &[(0, path.as_ref().to_owned())], environment, &mut problems)?;

        self.registry.attempt(|registry, all| {
            all.append(&mut problems);
            let (rules, survey) = (&ScanRules::default(), &|registry: &_| {
                survey(registry, environment, Some(&EDITING))
            });
            registry.carry_out(
                instructions,
                Filling { environment, rules, editor: Some(&Edits), survey },
                all,
            );
        })
    }
}

/// Puts each file's instructions after the given number of the builder's own.
///
/// It fails if a file cannot be read at all, since planning without it would report mostly echoes.
pub(crate) fn splice(
    own: Vec<Instruction>,
    files: &[(usize, PathBuf)],
    environment: &Environment,
    problems: &mut Vec<Problem>,
) -> Result<Vec<Instruction>> {
    let mut loader = Loader::new(environment);
    let mut own = own.into_iter().enumerate().peekable();
    for (position, path) in files {
        loader.instructions.extend(
            std::iter::from_fn(|| own.next_if(|(index, _)| index < position))
                .map(|(_, instruction)| instruction),
        );
        let paths = loader::matching(path.clone());
        if paths.is_empty() {
            let warning = Problem::no_effect(format_args!("no file matches `{}`", path.display()));
            loader.instructions.push(Instruction::Warn(
                warning.help("a `*` can stand in the file's name, but not in a directory's"),
            ));
        }
        for path in paths {
            let loaded = loader.load(&path, beans::root);
            loader.is_incomplete |= loader.ok(loaded).is_none();
        }
    }
    loader.instructions.extend(own.map(|(_, instruction)| instruction));
    context::add_referenced_properties(&mut loader);
    problems.append(&mut loader.problems);
    if loader.is_incomplete {
        Error::check(std::mem::take(problems))?;
    }
    Ok(loader.instructions)
}
