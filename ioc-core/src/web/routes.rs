//! The paths of the mappings, checked by the rules that axum would panic on.

use matchit::InsertError;

use super::handler::Route;
use crate::context::host::{Entry, Overview};
use crate::error::{ErrorKind, Problem, wording};
use crate::support::{Map, Set};

/// The router names the captures of a path by letter.
const MOST_CAPTURES: usize = 25;

pub(super) struct Mapping<'a> {
    pub(super) path: String,
    pub(super) entry: &'a Entry,
    pub(super) route: &'static Route,
}

impl Mapping<'_> {
    /// A warning and no fault, since the router may yet be nested under further captures.
    pub(super) fn misfit(&self) -> Option<Problem> {
        let path = self.path.replace("{{", "");
        let misfit =
            self.route.misfits.iter().flatten().find_map(|misfit| misfit(&captures(&path)))?;
        let fault = format!("fails on every request: its `Path` {misfit}");
        Some(
            self.entry
                .problem(ErrorKind::NoEffect, fault)
                .note(format_args!("it is mapped to `{}`", self.entry.point.label))
                .help("one `Path` takes all the captures: one alone, a tuple of them, or a struct with their names"),
        )
    }
}

/// The sound mappings. `reserved` are the paths of the health checks.
pub(super) fn mappings<'a>(
    plan: &'a Overview<'_>,
    reserved: &[String],
    problems: &mut Vec<Problem>,
) -> Vec<Mapping<'a>> {
    let mut table = Table::default();
    reserved.iter().for_each(|path| _ = table.paths.insert(path, ()));
    for entry in &plan.entries {
        let Some(route) = entry.payload::<Route>() else { continue };
        problems.extend(
            path_of(entry, plan).and_then(|path| table.add(Mapping { path, entry, route })).err(),
        );
    }
    table.mappings
}

fn path_of(entry: &Entry, plan: &Overview<'_>) -> Result<String, Problem> {
    let [prefix, own] =
        ["prefix", "path"].map(|name| entry.setting::<String>(plan.environment, name));
    let (prefix, own) = (prefix?.unwrap_or_default(), own?.unwrap_or_default());
    let path = match (&*prefix, &*own) {
        ("", "") => "/".to_owned(),
        (prefix, "") => prefix.to_owned(),
        (prefix, own) => format!("{}{own}", prefix.trim_end_matches('/')),
    };
    let unrooted =
        [prefix, own].into_iter().find(|part| !part.is_empty() && !part.starts_with('/'));
    let path = unrooted.unwrap_or(path);
    match fault_in(&path) {
        Some(fault) => Err(entry.problem(
            ErrorKind::InvalidDefinition,
            format_args!("has the path `{}`, {fault}", wording::excerpt(&path)),
        )),
        None => Ok(as_requested(&path)),
    }
}

/// The router matches a path as it is sent, and clients percent-encode all but ASCII.
pub(super) fn as_requested(path: &str) -> String {
    let (mut sent, mut is_capture) = (String::new(), false);
    for c in path.chars() {
        is_capture = (is_capture != (c == '{')) && c != '}';
        if c.is_ascii() || is_capture {
            sent.push(c);
        } else {
            sent.extend(c.encode_utf8(&mut [0; 4]).bytes().map(|byte| format!("%{byte:02X}")));
        }
    }
    sent
}

/// Of a path whose doubled braces, which are text, have been taken out.
fn captures(path: &str) -> Vec<&str> {
    let names = path.split('{').skip(1).filter_map(|rest| rest.split_once('}'));
    names.map(|(name, _)| name.trim_start_matches('*')).collect()
}

/// Completes a sentence about a path.
pub(super) fn fault_in(path: &str) -> Option<String> {
    let has_segment = |first: char| path.split('/').any(|segment| segment.starts_with(first));
    let unescaped = path.replace("{{", "");
    let names = captures(&unescaped);
    Some(match () {
        () if !path.starts_with('/') => "which must start with `/`".to_owned(),
        () if has_segment(':') => {
            "where a segment starts with `:`; write a capture as `{name}`".to_owned()
        }
        () if has_segment('*') => {
            "where a segment starts with `*`; write a wildcard as `{*name}`".to_owned()
        }
        () if path.matches('{').count() > MOST_CAPTURES => {
            format!("which has more than {MOST_CAPTURES} captures")
        }
        () if names.iter().any(|name| name.contains(':')) => {
            "where a capture has a pattern; write `{name}`, and let its type check it".to_owned()
        }
        () if Set::from_iter(&names).len() < names.len() => {
            "where two captures have one name".to_owned()
        }
        () if path.contains(['?', '#', ' ']) => {
            "which no request can match; leave out the query, and write a space as `%20`".to_owned()
        }
        () => format!("which axum refuses: {}", matchit::Router::new().insert(path, ()).err()?),
    })
}

#[derive(Default)]
struct Table<'a> {
    paths: matchit::Router<()>,
    /// The positions of each path's mappings.
    by_path: Map<String, Vec<usize>>,
    mappings: Vec<Mapping<'a>>,
}

impl<'a> Table<'a> {
    fn add(&mut self, new: Mapping<'a>) -> Result<(), Problem> {
        let verb = new.route.verb.0;
        if let Some(same) = self.by_path.get(&new.path) {
            let twin = same
                .iter()
                .map(|&index| &self.mappings[index])
                .find(|other| other.route.verb.0 == verb);
            if let Some(twin) = twin {
                return Err(clash(&new, Some(twin)).help("change or remove one of them"));
            }
        } else if let Err(error) = self.paths.insert(&new.path, ()) {
            let InsertError::Conflict { with } = error else {
                return Err(new.entry.problem(
                    ErrorKind::InvalidDefinition,
                    format_args!("has a path that axum refuses: {error}"),
                ));
            };
            let rival = self.by_path.get(&with).map(|same| &self.mappings[same[0]]);
            return Err(clash(&new, rival)
                .help("paths that match the same requests must be spelt alike, captures too"));
        }
        self.by_path.entry(new.path.clone()).or_default().push(self.mappings.len());
        self.mappings.push(new);
        Ok(())
    }
}

fn clash(new: &Mapping<'_>, rival: Option<&Mapping<'_>>) -> Problem {
    let described = |it: &Mapping<'_>| format!("`{} {}`", it.route.verb.0, it.path);
    let other = rival.map_or_else(|| "a path under `ioc.health.path`".to_owned(), described);
    let problem =
        new.entry.blame(Problem::invalid(format_args!("{} clashes with {other}", described(new))));
    rival.into_iter().fold(problem, |problem, rival| rival.entry.blame(problem))
}
