use std::ffi::OsString;
use std::sync::Arc;

#[cfg(not(feature = "config"))]
use super::no_files::Files;
use super::request::{Request, load_own};
use crate::env::control::{self, Control};
use crate::env::environment::Environment;
use crate::env::layer::{Layer, Origin};
use crate::env::slips::{flags_read_as_text, misspellings};
use crate::env::stack::Stack;
use crate::error::{Error, ErrorKind, Problem, Result, Warnings};
#[cfg(feature = "config")]
use {super::files::Files, crate::env::file::read_env_file};

use crate::support::{PushAll, ToVec};

/// What the builder was told about configuration.
#[derive(Default)]
pub(crate) struct Sources {
    pub(crate) profiles: Vec<String>,
    pub(crate) properties: Vec<(String, String)>,
    pub(crate) arguments: Vec<OsString>,
    pub(crate) variables: Option<Vec<(OsString, OsString)>>,
    pub(crate) variable_prefix: Option<String>,
    #[cfg(feature = "config")]
    pub(crate) env_files: Vec<std::path::PathBuf>,
    /// Weakest first.
    pub(crate) requests: Vec<Request>,
    /// Set with the first of them, so that a program with none does not link the code.
    loader: Option<fn(Self, &mut Warnings) -> Result<Environment>>,
}

impl Sources {
    /// For adding one.
    pub(crate) fn edited(&mut self) -> &mut Self {
        self.loader = Some(Self::read);
        self
    }

    pub(crate) fn load(self, warnings: &mut Warnings) -> Result<Environment> {
        match self.loader {
            Some(read) => read(self, warnings),
            None if self.may_import() => self.read(warnings),
            None => {
                let mut stack = Stack::default();
                stack.push_process_variables(None);
                Ok(Environment::new(stack, None))
            }
        }
    }

    fn read(mut self, warnings: &mut Warnings) -> Result<Environment> {
        let mut problems = Vec::new();
        let given = self.given(&mut problems);
        if given.layers.is_empty()
            && self.requests.is_empty()
            && self.profiles.is_empty()
            && !self.may_import()
        {
            return Error::check(problems).map(|()| Environment::new(given, None));
        }

        let mut files = Files::new(&given, &self.profiles, &self.requests);
        for (position, request) in self.requests.iter().enumerate() {
            if let Some(source) = request.as_own() {
                let (stack, profiles) = files.stack(position, &mut Vec::new());
                match load_own(source, &Environment::new(stack, profiles)) {
                    Ok(layer) => files.add_own(position, layer),
                    Err(problem) => problems.push(problem),
                }
            }
        }
        let (stack, profiles) = files.stack(self.requests.len(), &mut problems);
        files.finish(&mut problems, warnings);
        Error::check(problems)?;
        warnings.extend(ignored_controls(&stack));
        warnings.extend(misspelt_controls(&stack));
        Ok(Environment::new(stack, profiles))
    }

    /// Does without the folders of secrets that this machine lacks, and names each.
    pub(crate) fn forgo_missing_trees(&mut self) -> Vec<Problem> {
        let missing = |request: &Request| match request {
            #[cfg(feature = "config")]
            Request::Tree(path) if !path.exists() => Some(path.display().to_string()),
            _ => None::<String>,
        };
        let paths = self.requests.iter().filter_map(missing).to_vec();
        self.requests.retain(|request| missing(request).is_none());
        let problem = |path: String| {
            Problem::new(ErrorKind::InvalidSource, format_args!("there is no folder `{path}`"))
                .for_lack_of(Some(&path))
        };
        paths.into_iter().map(problem).to_vec()
    }

    /// All that is stronger than files.
    fn given(&mut self, problems: &mut Vec<Problem>) -> Stack {
        let mut stack = Stack::default();
        if !self.properties.is_empty() {
            stack.layers.push(Arc::new(properties(&self.properties, problems)));
        }
        if !self.arguments.is_empty() {
            stack.layers.push(Arc::new(arguments(&self.arguments, problems)));
            stack.flag_check = Some(flags_read_as_text);
        }
        let prefix = self.variable_prefix.as_deref();
        match self.variables.take() {
            Some(pairs) => stack.layers.push(Arc::new(Layer::of_variables(pairs, prefix))),
            None => stack.push_process_variables(self.variable_prefix.clone()),
        }
        #[cfg(feature = "config")]
        for path in self.env_files.iter().rev() {
            match read_env_file(path, prefix) {
                Ok(layer) => stack.layers.push_all(layer.map(Arc::new)),
                Err(problem) => problems.push(problem),
            }
        }
        stack
    }

    /// Whether the process's variables may name a file. It asks for two, where reading all is slow.
    fn may_import(&self) -> bool {
        let is_set = |name| std::env::var_os(name).is_some();
        cfg!(feature = "config")
            && (self.variable_prefix.is_some()
                || is_set("IOC_CONFIG_IMPORT")
                || is_set("SPRING_CONFIG_IMPORT"))
    }
}

/// Keys that would choose files or profiles in Spring Boot, and do not here.
fn ignored_controls(stack: &Stack) -> Vec<Problem> {
    let unsupported = ["config.location", "config.additional-location", "config.name"].into_iter();
    let mut warnings = unsupported
        .filter_map(|key| Control::find(stack, key))
        .map(|control| {
            control.fault("is not supported").help("name the files with `ioc.config.import`")
        })
        .to_vec();
    if let [Some(ours), Some(springs)] = control::cursors(stack, "profiles.active").map(Control::at)
        && springs.found().rank < ours.found().rank
        && springs.items(stack).ok() != ours.items(stack).ok()
    {
        warnings.push(ours.blame(springs.fault("gives way to `ioc.profiles.active`")));
    }
    warnings.into_iter().map(|warning| warning.with_kind(ErrorKind::NoEffect)).to_vec()
}

fn misspelt_controls(stack: &Stack) -> Vec<Problem> {
    let keys = [
        "profiles.active",
        "profiles.include",
        "profiles.default",
        "profiles.group",
        "config.import",
        "config.activate",
    ];
    let keys = keys
        .into_iter()
        .flat_map(|key| control::NAMESPACES.map(|namespace| format!("{namespace}.{key}")));
    keys.flat_map(|key| misspellings(stack, &key)).to_vec()
}

fn properties(pairs: &[(String, String)], problems: &mut Vec<Problem>) -> Layer {
    let mut layer = Layer::new(Origin::Code);
    problems.push_all(pairs.iter().filter_map(|(key, text)| layer.set(key, text, 0).err()));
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
                let next = arguments.get(position as usize).map(|next| next.to_string_lossy());
                let precedes_a_word =
                    !option.contains('=') && next.is_some_and(|next| !next.starts_with('-'));
                match layer.set(key, text, position) {
                    Ok(id) => layer.entry_mut(id).precedes_a_word = precedes_a_word,
                    Err(problem) => problems.push(problem),
                }
                continue;
            }
        };
        let summary = format!("argument {position}, `--{key}`, {fault}");
        problems.push(Problem::new(ErrorKind::InvalidSource, summary));
    }
    layer
}
