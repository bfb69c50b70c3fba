//! Reads each file once, however often it is needed.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::request::Request;
use crate::env::file::{Format, SourceFile, read_tree};
use crate::env::layer::{Layer, Size};
use crate::error::{ErrorKind, Problem, Warnings};
use crate::support::{Arrange, Map};

#[derive(Default)]
pub(super) struct Shelf {
    /// The documents of each file and tree. One that could not be read has none.
    documents: Map<Item, Vec<Arc<Layer>>>,
    size: Size,
    pub(super) warnings: Warnings,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Item {
    File(PathBuf, Format),
    /// The text of the request at this position.
    Embedded(usize),
    Tree(PathBuf),
}

impl Shelf {
    /// The documents, weakest first. What cannot be read is a fault only the first time.
    pub(super) fn get(
        &mut self,
        item: Item,
        requests: &[Request],
    ) -> Result<Vec<Arc<Layer>>, Problem> {
        if let Some(documents) = self.documents.get(&item) {
            return Ok(documents.clone());
        }
        let read = self.read(&item, requests);
        let documents = self.documents.entry(item).or_default();
        documents.extend(read?.into_iter().map(Arc::new));
        Ok(documents.clone())
    }

    fn read(&mut self, item: &Item, requests: &[Request]) -> Result<Vec<Layer>, Problem> {
        let (file, format) = match item {
            Item::Tree(path) => {
                crate::env::watch::note(path);
                return Ok(vec![read_tree(path, &mut self.warnings)?]);
            }
            Item::File(path, format) => (SourceFile::read(path, format.fallback())?, *format),
            Item::Embedded(position) => match &requests[*position] {
                Request::Text(name, text) => (SourceFile::embedded(name, text), Format::of(name)?),
                _ => return Ok(Vec::new()),
            },
        };
        format.parse(&file, &mut self.size, &mut self.warnings)
    }
}

/// What is in a folder, in order.
pub(super) fn list(directory: &Path) -> Result<Vec<PathBuf>, Problem> {
    crate::env::watch::note(directory);
    let listing = std::fs::read_dir(directory)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listing.map_err(|error| {
        let summary = format!("cannot read the directory `{}`: {error}", directory.display());
        Problem::new(ErrorKind::InvalidSource, summary).caused_by(error.into())
    })?;
    paths.arrange();
    Ok(paths)
}

/// The files with that stem, weakest first.
pub(super) fn with_stem<'p>(paths: &'p [PathBuf], stem: &str) -> Vec<(Format, &'p Path)> {
    // Some systems save the whole name in capitals. A profile's name stays case-sensitive.
    let is_named = |found: &OsStr| found == stem || *found == *stem.to_uppercase();
    let named = paths.iter().filter(|path| path.file_stem().is_some_and(is_named));
    let mut files: Vec<_> =
        named.filter_map(|path| Some((Format::of(path).ok()?, path.as_path()))).collect();
    files.arrange();
    files
}
