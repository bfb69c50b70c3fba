//! Stacks the files, their documents and their imports in order of strength.
//!
//! Files choose profiles, and profiles choose files. So there are two passes: one over what applies
//! under any profile, and one with the profiles that this gives.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::document::Document;
use super::import::{Base, Import, Target};
use super::request::Request;
use super::shelf::{self, Item, Shelf};
use crate::env::control::Control;
use crate::env::file::Format;
use crate::env::layer::Layer;
use crate::env::limits::{MAX_DOCUMENTS, MAX_NESTING};
use crate::env::profile::Profiles;
use crate::env::stack::Stack;
use crate::error::{ErrorKind, Problem, Warnings, wording};
use crate::support::Map;

pub(super) struct Files<'a> {
    /// All that is stronger than files.
    given: &'a Stack,
    in_code: &'a [String],
    requests: &'a [Request],
    /// The sources of one's own that have loaded, by their position among the requests.
    own: Map<usize, Arc<Layer>>,
    shelf: Shelf,
    /// The files that could not be read, in whichever pass.
    unreadable: Vec<Problem>,
}

impl<'a> Files<'a> {
    pub(super) fn new(given: &'a Stack, in_code: &'a [String], requests: &'a [Request]) -> Self {
        Self {
            given,
            in_code,
            requests,
            own: Map::default(),
            shelf: Shelf::default(),
            unreadable: Vec::new(),
        }
    }

    pub(super) fn add_own(&mut self, position: usize, layer: Layer) {
        self.own.insert(position, Arc::new(layer));
    }

    /// What the first `count` requests amount to. There are no profiles if choosing them failed.
    pub(super) fn stack(
        &mut self,
        count: usize,
        problems: &mut Vec<Problem>,
    ) -> (Stack, Option<Profiles>) {
        let first = Pass::run(self, count, None);
        match Profiles::choose(self.in_code, &first.stack) {
            Ok(profiles) => {
                let second = Pass::run(self, count, Some(&profiles));
                problems.extend(second.problems);
                if count == self.requests.len() {
                    self.shelf.warnings.extend(second.warnings);
                }
                (second.stack, Some(profiles))
            }
            Err(problem) => {
                problems.extend(first.problems.into_iter().chain([problem]));
                (first.stack, None)
            }
        }
    }

    pub(super) fn finish(self, problems: &mut Vec<Problem>, warnings: &mut Warnings) {
        problems.splice(..0, self.unreadable);
        warnings.extend(self.shelf.warnings);
    }
}

struct Outcome {
    stack: Stack,
    problems: Vec<Problem>,
    warnings: Vec<Problem>,
}

struct Pass<'p, 'a> {
    files: &'p mut Files<'a>,
    /// `None` in the first pass.
    profiles: Option<&'p Profiles>,
    /// Weakest first.
    layers: Vec<Arc<Layer>>,
    /// The files being read, outermost first: as they were named, and as the system knows them.
    open: Vec<(PathBuf, PathBuf)>,
    /// The files and documents so far, with repeats, and whether they apply or not.
    visits: usize,
    problems: Vec<Problem>,
    warnings: Vec<Problem>,
}

/// How a file was reached.
#[derive(Clone, Copy)]
struct Route<'r> {
    /// The folder that the builder named.
    root: &'r Path,
    importer: Option<&'r Control<'r>>,
    /// Whether a profile switched it on, or switched on one of its importers.
    is_by_profile: bool,
}

impl Route<'_> {
    fn blame(&self, problem: Problem) -> Problem {
        self.importer.into_iter().fold(problem, |problem, importer| importer.blame(problem))
    }
}

impl<'p, 'a> Pass<'p, 'a> {
    fn run(files: &'p mut Files<'a>, count: usize, profiles: Option<&'p Profiles>) -> Outcome {
        let (given, requests) = (files.given, files.requests);
        let (layers, open, problems, warnings) = Default::default();
        let mut pass = Self { files, profiles, layers, open, visits: 0, problems, warnings };
        let from = |root| Route { root, importer: None, is_by_profile: false };
        let working = Path::new("");
        for (position, request) in requests.iter().enumerate().take(count) {
            match request {
                Request::File(path) => match Format::of(path) {
                    Ok(format) => {
                        pass.file(path, Item::File(path.clone(), format), from(folder_of(path)))
                    }
                    Err(problem) => pass.problems.push(problem),
                },
                Request::Text(name, _) => {
                    pass.file(name, Item::Embedded(position), from(folder_of(name)))
                }
                Request::Directory(path) => pass.directory(path, from(path)),
                Request::Tree(path) => pass.file(path, Item::Tree(path.clone()), from(working)),
                Request::Own(_) => {
                    if let Some(layer) = pass.files.own.get(&position).cloned() {
                        pass.document(layer, working, from(working));
                    }
                }
            }
        }

        let document = Document::given(given);
        let misplaced =
            document.condition().map(|condition| condition.fault("can stand only in a file"));
        pass.problems.extend(misplaced.into_iter().chain(document.unknown_conditions()));
        pass.imports(&document, working, from(working));
        Outcome {
            stack: given.above(&pass.layers),
            problems: pass.problems,
            warnings: pass.warnings,
        }
    }

    fn profile_names(&self) -> &'p [String] {
        self.profiles.map_or(&[], Profiles::in_effect)
    }

    fn directory(&mut self, directory: &Path, route: Route<'_>) {
        let paths = match shelf::list(directory) {
            Ok(paths) => paths,
            Err(problem) => return self.problems.push(route.blame(problem)),
        };
        let by_profile = Route { is_by_profile: true, ..route };
        let variants =
            self.profile_names().iter().map(|name| (format!("application-{name}"), by_profile));
        for (stem, route) in [("application".to_owned(), route)].into_iter().chain(variants) {
            for (format, path) in shelf::with_stem(&paths, &stem) {
                self.file(path, Item::File(path.to_owned(), format), route);
            }
        }
    }

    fn file(&mut self, path: &Path, item: Item, route: Route<'_>) {
        let identity = match item {
            Item::Embedded(_) => path.to_owned(),
            _ => path.canonicalize().unwrap_or_else(|_| path.to_owned()),
        };
        let fault = |summary| route.blame(Problem::new(ErrorKind::InvalidSource, summary));
        if let Some(start) = self.open.iter().position(|(_, open)| *open == identity) {
            let files =
                self.open[start..].iter().map(|(named, _)| named.display()).chain([path.display()]);
            return self.problems.push(fault(format!("import loop: {}", wording::chain(files))));
        }
        // Every file that is still to come would say the same.
        if self.visits > MAX_DOCUMENTS {
            return;
        }
        let documents = self.files.shelf.get(item, self.files.requests).unwrap_or_else(|problem| {
            self.files.unreadable.push(route.blame(problem));
            Vec::new()
        });
        self.visits += documents.len().max(1);
        if self.visits > MAX_DOCUMENTS || self.open.len() == MAX_NESTING {
            self.visits = MAX_DOCUMENTS + 1;
            let limits =
                format!("{MAX_DOCUMENTS} files and documents, or {MAX_NESTING} levels of imports");
            return self
                .problems
                .push(fault(format!("`{}` is past the limit of {limits}", path.display())));
        }
        self.open.push((path.to_owned(), identity));
        documents.into_iter().for_each(|layer| self.document(layer, folder_of(path), route));
        self.open.pop();
    }

    fn document(&mut self, layer: Arc<Layer>, beside: &Path, mut route: Route<'_>) {
        let document = Document::new(&layer);
        self.problems.extend(document.unknown_conditions());
        if let Some(condition) = document.condition() {
            let Some(profiles) = self.profiles else { return };
            match self.holds(&condition, profiles, &layer) {
                Ok(true) => route.is_by_profile = true,
                // It would be a fault under another profile, which may first be tried in production.
                Ok(false) => return self.warnings.extend(document.late_choices()),
                Err(problem) => return self.problems.push(problem),
            }
        }
        if route.is_by_profile {
            self.problems.extend(document.late_choices());
        }
        self.layers.push(layer);
        self.imports(&document, beside, route);
    }

    fn holds(
        &self,
        condition: &Control<'_>,
        profiles: &Profiles,
        layer: &Arc<Layer>,
    ) -> Result<bool, Problem> {
        let so_far = self.files.given.above(self.layers.iter().chain([layer]));
        let expressions = condition.items(&so_far)?;
        if expressions.is_empty() {
            return Err(condition.fault("names no profile"));
        }
        let verdicts = expressions.iter().map(|expression| profiles.accept(expression));
        let verdicts = verdicts.collect::<Result<Vec<_>, _>>();
        verdicts
            .map(|verdicts| verdicts.contains(&true))
            .map_err(|problem| condition.blame(problem.with_kind(ErrorKind::InvalidSource)))
    }

    fn imports(&mut self, document: &Document, beside: &Path, route: Route<'_>) {
        let Some(importer) = document.imports() else { return };
        let so_far = self.files.given.above(&self.layers);
        let locations = match importer.items(&so_far) {
            Ok(locations) => locations,
            Err(problem) => return self.problems.push(problem),
        };
        let route = Route { importer: Some(&importer), ..route };
        for location in
            locations.iter().map(|location| location.trim()).filter(|location| !location.is_empty())
        {
            let import = Import::parse(location, Base { beside, root: route.root });
            if let Err(problem) =
                import.and_then(|import| import.map_or(Ok(()), |import| self.import(import, route)))
            {
                self.problems.push(importer.blame(problem));
            }
        }
    }

    fn import(
        &mut self,
        Import { path, target, is_optional }: Import,
        route: Route<'_>,
    ) -> Result<(), Problem> {
        let is_wanted = !is_optional || self.exists(&path);
        match target {
            Target::File(hint) => {
                if is_wanted {
                    self.file(&path, self.item(&path, hint)?, route);
                }
                for variant in self.profile_names().iter().map(|name| variant_of(&path, name)) {
                    if self.exists(&variant) {
                        self.file(
                            &variant,
                            self.item(&variant, hint)?,
                            Route { is_by_profile: true, ..route },
                        );
                    }
                }
            }
            _ if !is_wanted => {}
            Target::Directory => self.directory(&path, route),
            Target::Tree => self.file(&path, Item::Tree(path.clone()), route),
            Target::Trees => {
                let is_shown = |tree: &PathBuf| {
                    tree.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b".."))
                };
                for tree in
                    shelf::list(&path)?.into_iter().filter(|tree| tree.is_dir() && is_shown(tree))
                {
                    self.file(&tree, Item::Tree(tree.clone()), route);
                }
            }
        }
        Ok(())
    }

    /// The position of the `config_text` of that name.
    fn embedded(&self, path: &Path) -> Option<usize> {
        let is_it = |request: &Request| matches!(request, Request::Text(name, _) if name == path);
        self.files.requests.iter().rposition(is_it)
    }

    /// A file that may be there, but cannot be seen, is not passed over.
    fn exists(&self, path: &Path) -> bool {
        self.embedded(path).is_some() || path.try_exists().unwrap_or(true)
    }

    fn item(&self, path: &Path, hint: Option<Format>) -> Result<Item, Problem> {
        Ok(match self.embedded(path) {
            Some(position) => Item::Embedded(position),
            None => Item::File(path.to_owned(), hint.map_or_else(|| Format::of(path), Ok)?),
        })
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// `extra-prod.toml` for `extra.toml`.
fn variant_of(path: &Path, profile: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{profile}"));
    path.extension().into_iter().for_each(|extension| name.extend([".".as_ref(), extension]));
    path.with_file_name(name)
}
