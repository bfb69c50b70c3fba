//! What the builder was told about configuration, and the environment that it amounts to.

use std::ffi::OsString;
use std::sync::{Arc, OnceLock};

use super::key::Key;
use super::layer::{Form, Layer, Origin};
use super::{Environment, ProcessVariables, profile};
use crate::error::{Error, ErrorKind, Problem, Result};

#[derive(Default)]
pub(crate) struct Sources {
    pub(crate) profiles: Vec<String>,
    pub(crate) properties: Vec<(String, String)>,
    pub(crate) arguments: Vec<OsString>,
    pub(crate) variables: Option<Vec<(OsString, OsString)>>,
    pub(crate) variable_prefix: Option<String>,
    #[cfg(feature = "config")]
    pub(crate) files: Vec<super::file::Request>,
}

impl Sources {
    pub(crate) fn load(self) -> Result<Environment> {
        let mut problems = Vec::new();
        let mut environment = Environment::default();
        if !self.properties.is_empty() {
            environment.layers.push(Arc::new(properties(self.properties, &mut problems)));
        }
        if !self.arguments.is_empty() {
            environment.layers.push(Arc::new(arguments(&self.arguments, &mut problems)));
        }
        let prefix = self.variable_prefix;
        match self.variables {
            Some(pairs) => {
                environment.layers.push(Arc::new(Layer::variables(pairs, prefix.as_deref())))
            }
            None => {
                let rank = environment.layers.len();
                environment.process =
                    Some(ProcessVariables { rank, prefix, layer: OnceLock::new() });
            }
        }

        #[cfg(feature = "config")]
        if !self.files.is_empty() {
            return super::file::load_all(&self.files, self.profiles, environment, problems);
        }
        Error::check(problems)?;
        if !environment.layers.is_empty() || !self.profiles.is_empty() {
            environment.profiles = profile::active(self.profiles, &environment)?.into();
        }
        Ok(environment)
    }
}

fn properties(pairs: Vec<(String, String)>, problems: &mut Vec<Problem>) -> Layer {
    let mut layer = Layer::new(Origin::Code);
    for (key, text) in pairs {
        problems.extend(layer.set(Key::parse(&key), text, Form::Loose, 0).err());
    }
    layer
}

/// Reads `--key=value` and `--flag`, up to a bare `--`. Anything else is the application's own.
fn arguments(arguments: &[OsString], problems: &mut Vec<Problem>) -> Layer {
    let mut layer = Layer::new(Origin::Arguments);
    for (position, argument) in (1..).zip(arguments).take_while(|(_, argument)| *argument != "--") {
        let lossy = argument.to_string_lossy();
        let Some(option) = lossy.strip_prefix("--") else { continue };
        let (key, text) = option.split_once('=').unwrap_or((option, "true"));
        let fault = match argument.to_str() {
            None => "is not Unicode",
            Some(_) if key.is_empty() => "has no key before its `=`",
            Some(_) => {
                problems.extend(
                    layer.set(Key::parse(key), text.to_owned(), Form::Loose, position).err(),
                );
                continue;
            }
        };
        let summary = format!("argument {position}, `--{key}`, {fault}");
        problems.push(Problem::new(ErrorKind::InvalidSource, summary));
    }
    layer
}
