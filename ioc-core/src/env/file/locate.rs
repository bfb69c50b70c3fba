//! Finds the configuration files, and stacks them in order of strength.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::source::{Fallback, SourceFile};
use super::{json, properties, toml, yaml};
use crate::env::key::Key;
use crate::env::layer::{Found, Layer};
use crate::env::{Environment, profile};
use crate::error::{Error, ErrorKind, Problem, Result};
use crate::support::Arrange;

/// Weakest first, for files that stand side by side.
const EXTENSIONS: [&str; 5] = ["json", "yaml", "yml", "toml", "properties"];

pub(crate) enum Request {
    File(PathBuf),
    Directory(PathBuf),
}

/// Adds the files to `environment`. The base files come first, since they may name the profiles.
pub(crate) fn load_all(
    requests: &[Request],
    profiles_in_code: Vec<String>,
    mut environment: Environment,
    mut problems: Vec<Problem>,
) -> Result<Environment> {
    let stronger = environment.layers.len();
    let stack = |environment: &mut Environment, groups: &[Vec<Arc<Layer>>]| {
        environment.layers.truncate(stronger);
        environment.layers.extend(groups.iter().flatten().rev().cloned());
    };

    let load_base = |request: &Request| match request {
        Request::File(path) => load_each(Ok(vec![path.clone()]), &mut problems),
        Request::Directory(directory) => load_each(find(directory, "application"), &mut problems),
    };
    let mut groups: Vec<_> = requests.iter().map(load_base).collect();
    stack(&mut environment, &groups);
    let active = match profile::active(profiles_in_code, &environment) {
        Ok(active) => active,
        Err(error) => return Err(error.preceded_by(problems)),
    };

    let default = [profile::DEFAULT.to_owned()];
    for (request, group) in requests.iter().zip(&mut groups) {
        let Request::Directory(directory) = request else { continue };
        for name in if active.is_empty() { &default[..] } else { &active } {
            // A directory that cannot be listed was reported above.
            let paths = find(directory, &format!("application-{name}")).unwrap_or_default();
            let layers = load_each(Ok(paths), &mut problems);
            problems.extend(layers.iter().filter_map(|layer| activates_profiles(layer)));
            group.extend(layers);
        }
    }
    Error::check(problems)?;
    stack(&mut environment, &groups);
    environment.profiles = active.into();
    Ok(environment)
}

fn load_each(paths: Result<Vec<PathBuf>, Problem>, problems: &mut Vec<Problem>) -> Vec<Arc<Layer>> {
    let paths = paths.map_err(|problem| problems.push(problem)).unwrap_or_default();
    let loaded =
        paths.iter().filter_map(|path| load(path).map_err(|problem| problems.push(problem)).ok());
    loaded.flatten().map(Arc::new).collect()
}

fn activates_profiles(layer: &Layer) -> Option<Problem> {
    let (entry, _) = layer.subtree(&Key::parse(profile::ACTIVE_KEY)).next()?;
    let summary = format!("a profile's own file cannot set `{}`", profile::ACTIVE_KEY);
    let problem =
        Problem::new(ErrorKind::InvalidSource, summary).at(Found { layer, entry }.location()?);
    Some(problem.help("set it in the base file, the environment or an argument"))
}

fn extension(path: &Path) -> Option<usize> {
    let extension = path.extension()?;
    EXTENSIONS.iter().position(|known| extension.eq_ignore_ascii_case(known))
}

/// The files with that stem, weakest first.
fn find(directory: &Path, stem: &str) -> Result<Vec<PathBuf>, Problem> {
    let listing = std::fs::read_dir(directory)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listing.map_err(|error| {
        let summary = format!("cannot read the directory `{}`: {error}", directory.display());
        Problem::new(ErrorKind::InvalidSource, summary).caused_by(error.into())
    })?;
    // Some systems save the whole name in capitals. A profile's name stays case-sensitive.
    let named = |found: &std::ffi::OsStr| found == stem || *found == *stem.to_uppercase();
    paths.retain(|path| path.file_stem().is_some_and(named) && extension(path).is_some());
    paths.arrange_by_key(|path| (extension(path), path.clone()));
    Ok(paths)
}

/// One layer for each document in the file, weakest first.
fn load(path: &Path) -> Result<Vec<Layer>, Problem> {
    let parse = match extension(path).map(|index| EXTENSIONS[index]) {
        Some("properties") => return Ok(vec![properties::read_properties(path)?]),
        Some("toml") => toml::parse,
        Some("json") => json::parse,
        Some(_) => yaml::parse,
        None => {
            let summary = format!("cannot tell the format of `{}` from its name", path.display());
            let help = format!("end it in one of .{}", EXTENSIONS.join(", ."));
            return Err(Problem::new(ErrorKind::InvalidSource, summary).help(help));
        }
    };
    let file = SourceFile::read(path, Fallback::Utf8)?;
    parse(&file)?.iter().map(|document| file.layer(document)).collect()
}
