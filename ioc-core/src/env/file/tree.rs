//! A folder with a file for each key, as Docker and Kubernetes mount secrets.

use std::io;
use std::path::{Path, PathBuf};

use super::source::read_bytes;
use crate::env::layer::{Layer, Origin};
use crate::env::limits::MAX_NESTING;
use crate::error::{ErrorKind, Problem, Warnings};
use crate::support::Arrange;

pub(in crate::env) fn read_tree(folder: &Path, warnings: &mut Warnings) -> Result<Layer, Problem> {
    let mut reader = Reader { layer: Layer::new(Origin::Tree), open: Vec::new(), warnings };
    reader.folder(folder, "")?;
    Ok(reader.layer)
}

struct Reader<'a> {
    layer: Layer,
    /// The folders being read, with their links resolved.
    open: Vec<PathBuf>,
    warnings: &'a mut Warnings,
}

impl Reader<'_> {
    fn folder(&mut self, folder: &Path, prefix: &str) -> Result<(), Problem> {
        let real = folder.canonicalize().map_err(|error| unreadable(folder, error))?;
        if self.open.contains(&real) || self.open.len() > MAX_NESTING {
            return Err(unreadable(
                folder,
                io::Error::other(format!(
                    "it holds itself, or nests past the limit of {MAX_NESTING} levels"
                )),
            ));
        }
        let listing = std::fs::read_dir(folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = listing.map_err(|error| unreadable(folder, error))?;
        paths.arrange();

        self.open.push(real);
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            // Kubernetes keeps the files in `..data` and the like, and links each key to its own.
            if name.starts_with("..") {
                continue;
            }
            let key = format!("{prefix}{name}");
            if path.is_dir() {
                self.folder(&path, &format!("{key}."))
            } else {
                self.file(&path, &key)
            }?;
        }
        self.open.pop();
        Ok(())
    }

    fn file(&mut self, path: &Path, key: &str) -> Result<(), Problem> {
        let bytes = read_bytes(path).map_err(|error| unreadable(path, error))?;
        let (encoding, mark) =
            encoding_rs::Encoding::for_bom(&bytes).unwrap_or((encoding_rs::UTF_8, 0));
        let Some(text) =
            encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        else {
            // A key store often stands beside the passwords, and is read by its path.
            let warning = Problem::no_effect(format_args!(
                "`{}` is not text, so it sets no key",
                path.display()
            ));
            self.warnings.push(warning.help("if it is a setting, save it as UTF-8"));
            return Ok(());
        };
        let text = text.strip_suffix("\r\n").or(text.strip_suffix(['\n', '\r'])).unwrap_or(&text);
        let id = self
            .layer
            .set(key, text, 1)
            .map_err(|problem| problem.fact(format_args!("at {}", path.display())))?;
        self.layer.entry_mut(id).holder = path.display().to_string().into();
        Ok(())
    }
}

fn unreadable(path: &Path, error: io::Error) -> Problem {
    let summary = format!("cannot read `{}`: {error}", path.display());
    Problem::new(ErrorKind::InvalidSource, summary).caused_by(error.into())
}
