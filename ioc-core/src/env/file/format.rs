use std::path::Path;

use super::source::{Fallback, SourceFile};
use super::{json, properties, syntax, toml, yaml};
use crate::env::layer::{Layer, Size};
use crate::error::{ErrorKind, Problem, Warnings};

/// Weakest first, for files that stand side by side.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::env) enum Format {
    Json,
    Yaml,
    Yml,
    Toml,
    Properties,
}

const EXTENSIONS: [(&str, Format); 5] = [
    ("json", Format::Json),
    ("yaml", Format::Yaml),
    ("yml", Format::Yml),
    ("toml", Format::Toml),
    ("properties", Format::Properties),
];

impl Format {
    pub(in crate::env) fn of(path: &Path) -> Result<Self, Problem> {
        let extension = path.extension().unwrap_or_default();
        let known = EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known));
        known.map(|(_, format)| *format).ok_or_else(|| {
            let summary = format!("cannot tell the format of `{}` from its name", path.display());
            let endings = EXTENSIONS.map(|(extension, _)| extension).join(", .");
            Problem::new(ErrorKind::InvalidSource, summary)
                .help(format_args!("end it in one of .{endings}"))
        })
    }

    pub(in crate::env) fn fallback(self) -> Fallback {
        if self == Self::Properties { Fallback::Utf8OrLatin1 } else { Fallback::Utf8 }
    }

    /// One layer for each document in the file, weakest first. `size` grows by what they hold.
    pub(in crate::env) fn parse(
        self,
        file: &SourceFile,
        size: &mut Size,
        warnings: &mut Warnings,
    ) -> Result<Vec<Layer>, Problem> {
        let documents = match self {
            Self::Properties => {
                warnings.extend(properties::other_code_page(file));
                return properties::layers(file, size);
            }
            Self::Toml => vec![toml::parse(file)?],
            Self::Json => json::parse(file)?.into_iter().collect(),
            Self::Yaml | Self::Yml => yaml::parse(file, warnings)?,
        };
        let is_path = if matches!(self, Self::Yaml | Self::Yml) {
            syntax::is_bracketed
        } else {
            syntax::is_indexed
        };
        documents.iter().map(|document| syntax::layer(file, document, is_path, size)).collect()
    }
}
