//! Opens files, and gathers the instructions and faults that reading them gives.

use std::path::{Path, PathBuf};

use super::document::{self, Element, Result, matches_wildcard};
use crate::definition::Instruction;
use crate::env::file::{Fallback, MAX_FILE_BYTES, Pair, SourceFile, read_pairs};
use crate::env::{Environment, MAX_NESTING};
use crate::error::{Error, ErrorKind, Place, Problem, wording};
use crate::support::Arrange;

/// A file that is imported twice is read twice, so imports can multiply like entities.
const MAX_FILES: usize = 10_000;
const MAX_TOTAL_BYTES: usize = 4 * MAX_FILE_BYTES;

/// A `properties-ref`, which may come before the bean that it names.
pub(super) struct PropertiesReference {
    pub(super) name: String,
    pub(super) place: Place,
    pub(super) overrides: bool,
}

pub(super) struct Loader<'e> {
    pub(super) environment: &'e Environment,
    pub(super) instructions: Vec<Instruction>,
    pub(super) problems: Vec<Problem>,
    pub(super) properties_references: Vec<PropertiesReference>,
    /// Whether some file could not be read at all.
    pub(super) is_incomplete: bool,
    /// The files being read, outermost first: as they were named, and as the system knows them.
    open: Vec<(PathBuf, PathBuf)>,
    files: usize,
    bytes: usize,
}

impl<'e> Loader<'e> {
    pub(super) fn new(environment: &'e Environment) -> Self {
        Self {
            environment,
            instructions: Vec::new(),
            problems: Vec::new(),
            properties_references: Vec::new(),
            is_incomplete: false,
            open: Vec::new(),
            files: 0,
            bytes: 0,
        }
    }

    /// Records a fault and goes on, so that one report has them all.
    pub(super) fn ok<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|problem| self.problems.push(problem)).ok()
    }

    /// The keys, values and lines of a `.properties` file that an element names.
    pub(super) fn properties(&mut self, path: &Path, element: Element<'_>) -> Result<Vec<Pair>> {
        let (pairs, warning) =
            read_pairs(path, Fallback::of_properties(element.word("file-encoding")))
                .map_err(|problem| problem.fact(format_args!("named at {}", element.place())))?;
        self.instructions.extend(warning.map(Instruction::Warn));
        Ok(pairs)
    }

    /// Checks an element that may hold text.
    pub(super) fn check_text(&mut self, element: Element<'_>, attributes: &[&str]) {
        self.problems.extend(element.stray_attributes(attributes));
        self.instructions.extend(element.expression().map(Instruction::Warn));
    }

    /// Checks an element that holds other elements, not text.
    pub(super) fn check(&mut self, element: Element<'_>, attributes: &[&str]) {
        self.check_text(element, attributes);
        if !element.text().trim().is_empty() {
            self.problems.push(
                element
                    .fault("cannot hold text")
                    .help("put a value in `<value>`, and a remark in `<description>`"),
            );
        }
    }

    /// Checks an element that holds nothing.
    pub(super) fn check_empty(&mut self, element: Element<'_>, attributes: &[&str]) {
        self.check(element, attributes);
        self.problems.extend(element.children().map(|child| child.unexpected(&["description"])));
    }

    /// Reads a file, and hands its root element to `read`.
    pub(super) fn load(&mut self, path: &Path, read: fn(&mut Self, Element<'_>)) -> Result<()> {
        let file = SourceFile::read(path, Fallback::Declared)?;
        self.files += 1;
        self.bytes += file.text.len();
        let document = document::parse(&file)?;
        let root = Element { node: document.root_element(), file: &file };
        if root.kind() != ("beans", "beans") {
            return Err(file.fault(root.place().line, "the root element is not Spring's `<beans>`"));
        }
        self.open.push((path.to_owned(), identity(path)));
        read(self, root);
        self.open.pop();
        Ok(())
    }

    fn is_exhausted(&self) -> bool {
        self.files >= MAX_FILES || self.bytes > MAX_TOTAL_BYTES
    }

    pub(super) fn import(
        &mut self,
        element: Element<'_>,
        read: fn(&mut Self, Element<'_>),
    ) -> Result<()> {
        self.check_empty(element, &["resource"]);
        let paths =
            element.required("resource").and_then(|resource| self.resources(element, resource));
        for path in paths.inspect_err(|_| self.is_incomplete = true)? {
            if let Some(start) = self.open.iter().position(|(_, open)| *open == identity(&path)) {
                let files = self.open[start..]
                    .iter()
                    .map(|(named, _)| named)
                    .chain([&path])
                    .map(|path| path.display());
                self.problems.push(
                    Problem::invalid(format_args!("import loop: {}", wording::chain(files)))
                        .at(element.place().location()),
                );
            } else if self.is_exhausted() || self.open.len() > MAX_NESTING {
                let limits = format!(
                    "{MAX_NESTING} levels, {MAX_FILES} files or {} MiB",
                    MAX_TOTAL_BYTES >> 20
                );
                let problem = element
                    .fault(format_args!("goes past the limit of {limits}"))
                    .with_kind(ErrorKind::InvalidSource);
                self.files = MAX_FILES;
                // Every import that is still to come would say the same.
                return if std::mem::replace(&mut self.is_incomplete, true) {
                    Ok(())
                } else {
                    Err(problem)
                };
            } else if let Err(problem) = self.load(&path, read) {
                self.files += 1;
                self.is_incomplete = true;
                let place = element.place();
                self.problems.push(
                    problem
                        .about(None, Some(place.location()))
                        .fact(format_args!("imported at {place}")),
                );
            }
        }
        Ok(())
    }

    /// The files of a `location` attribute, without those that may be missing and are.
    pub(super) fn locations(&self, element: Element<'_>) -> Result<Vec<PathBuf>> {
        let may_be_missing = element.flag("ignore-resource-not-found")? == Some(true);
        let locations =
            element.word("location").into_iter().flat_map(|list| list.split(',')).map(str::trim);
        let paths = locations
            .map(|location| self.resources(element, location))
            .collect::<Result<Vec<_>>>()?;
        Ok(paths.into_iter().flatten().filter(|path| !may_be_missing || path.exists()).collect())
    }

    /// The files that a location names: relative to the current file; with `classpath:`, to the
    /// first one; with `file:`, as the system takes it.
    pub(super) fn resources(&self, element: Element<'_>, location: &str) -> Result<Vec<PathBuf>> {
        let located = |error: Error| error.into_problems().remove(0).at(element.place().location());
        let location = self.environment.resolve(location).map_err(located)?;
        let beside = |file: Option<&(PathBuf, PathBuf)>, relative: &str| {
            file.and_then(|(file, _)| file.parent())
                .unwrap_or(Path::new(""))
                .join(relative.trim_start_matches('/'))
        };
        let path = match location
            .split_once(':')
            .filter(|(scheme, _)| scheme.len() > 1 && !scheme.contains('/'))
        {
            None => beside(self.open.last(), &location),
            Some(("classpath" | "classpath*", relative)) => beside(self.open.first(), relative),
            Some(("file", path)) => path.strip_prefix("//").unwrap_or(path).into(),
            Some((scheme, _)) => {
                let problem = element.fault(format_args!(
                    "cannot read from `{scheme}:`, since nothing is ever fetched"
                ));
                return Err(problem
                    .with_kind(ErrorKind::InvalidSource)
                    .help("save the file beside this one"));
            }
        };
        let has_wildcard =
            |text: &str| text.split_once(':').map_or(text, |(_, path)| path).contains('*');
        if location.rsplit_once('/').is_some_and(|(directory, _)| has_wildcard(directory)) {
            return Err(element.fault("can have `*` in the file's name, but not in a directory's"));
        }
        Ok(matching(path))
    }
}

/// The files that a `*` in the name stands for, sorted. With no `*`, the path itself.
pub(super) fn matching(path: PathBuf) -> Vec<PathBuf> {
    let Some(pattern) =
        path.file_name().and_then(|name| name.to_str()).filter(|name| name.contains('*'))
    else {
        return vec![path];
    };
    let directory =
        path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = std::fs::read_dir(directory).into_iter().flatten().flatten();
    let matching = entries.filter(|entry| {
        entry.file_name().to_str().is_some_and(|name| matches_wildcard(pattern, name))
    });
    let mut paths: Vec<_> =
        matching.map(|entry| entry.path()).filter(|path| path.is_file()).collect();
    paths.arrange();
    paths
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
