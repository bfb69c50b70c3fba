//! One item of `config.import`.

use std::path::{Path, PathBuf};

use crate::env::file::Format;
use crate::error::{ErrorKind, Problem};

pub(super) struct Import {
    pub(super) path: PathBuf,
    pub(super) target: Target,
    pub(super) is_optional: bool,
}

pub(super) enum Target {
    /// With the format that a hint such as `[.yaml]` gives.
    File(Option<Format>),
    Directory,
    Tree,
    /// Each folder in the path, for `configtree:path/*/`.
    Trees,
}

/// Where relative paths start.
#[derive(Clone, Copy)]
pub(super) struct Base<'a> {
    /// The folder of the importing file.
    pub(super) beside: &'a Path,
    /// The folder that the builder named, which stands in for Java's class path.
    pub(super) root: &'a Path,
}

impl Import {
    /// `None` for an optional one that cannot be had here.
    pub(super) fn parse(text: &str, base: Base<'_>) -> Result<Option<Self>, Problem> {
        let (is_optional, text) =
            text.strip_prefix("optional:").map_or((false, text), |rest| (true, rest));
        // One letter is a drive.
        let scheme = text
            .split_once(':')
            .filter(|(scheme, _)| scheme.len() > 1 && !scheme.contains(['/', '\\']));
        let (scheme, text) = scheme.unwrap_or(("", text));
        let hint = text.strip_suffix(']').and_then(|text| text.rsplit_once('['));
        let (text, format) = match hint {
            Some((text, hint)) if hint.starts_with('.') => {
                (text, Some(Format::of(Path::new(&format!("hint{hint}")))?))
            }
            _ => (text, None),
        };

        let (text, target) = match (scheme, text.strip_suffix("*/")) {
            ("configtree", Some(parent)) => (parent, Target::Trees),
            ("configtree", None) => (text, Target::Tree),
            _ if text.ends_with(['/', '\\']) => (text, Target::Directory),
            _ => (text, Target::File(format)),
        };
        let path = match scheme {
            "" | "configtree" => base.beside.join(text),
            "classpath" => base.root.join(text.trim_start_matches('/')),
            "file" => {
                // Spring Boot starts these at the working directory.
                let text = text.strip_prefix("//").unwrap_or(text);
                let beside = base.beside.join(text);
                if !beside.exists() && Path::new(text).exists() { text.into() } else { beside }
            }
            _ if is_optional => return Ok(None),
            // The rest is not quoted, since an address may hold a password.
            _ => {
                let summary =
                    format!("cannot import from `{scheme}:`, since nothing is ever fetched");
                return Err(Problem::new(ErrorKind::InvalidSource, summary).help(
                    "import a file, a folder or a `configtree:`, or write a `PropertySource`",
                ));
            }
        };
        if text.contains('*') {
            let summary = "an import can have a `*` only as in `configtree:folder/*/`";
            return Err(Problem::new(ErrorKind::InvalidSource, summary));
        }
        let target = if matches!(target, Target::File(None)) && path.is_dir() {
            Target::Directory
        } else {
            target
        };
        Ok(Some(Self { path, target, is_optional }))
    }
}
