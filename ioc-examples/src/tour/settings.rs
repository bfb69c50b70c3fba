//! Settings, beans of foreign types, and the one default of the starter that the tour overrides.

use std::path::PathBuf;
use std::time::Instant;

use ioc_core::prelude::*;
use serde::Deserialize;
use text_starter::Highlighter;

/// Which files are read.
#[configuration_properties("crawl")]
#[derive(Deserialize)]
pub(crate) struct CrawlSettings {
    root: PathBuf,
    pub(crate) skip: Vec<String>,
    pub(crate) max_file_bytes: u64,
}

struct Setup;

#[configuration]
impl Setup {
    /// The folder to index.
    #[bean]
    fn root(settings: &CrawlSettings) -> Result<PathBuf, String> {
        let root = &settings.root;
        root.canonicalize()
            .ok()
            .filter(|root| root.is_dir())
            .ok_or_else(|| format!("`{}` is no folder", root.display()))
    }

    /// When the work began.
    #[bean]
    fn began() -> Instant {
        Instant::now()
    }
}

/// Puts matches in brackets. Because it exists, the starter's highlighter stands back.
#[component]
struct BracketHighlighter;

#[component]
impl Highlighter for BracketHighlighter {
    fn highlight(&self, line: &str, words: &[String]) -> String {
        let is_gap = |c: char| !c.is_alphanumeric();
        let mark = |piece: &str| match piece.trim_end_matches(is_gap) {
            word if words.contains(&word.to_lowercase()) => {
                format!("[{word}]{}", &piece[word.len()..])
            }
            _ => piece.to_owned(),
        };
        line.split_inclusive(is_gap).map(mark).collect()
    }
}
