//! A service whose work is done in a hook.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use ioc_core::prelude::*;
use walkdir::{DirEntry, WalkDir};

use crate::index::{Document, Index};
use crate::settings::CrawlSettings;

/// Reads the text files under the root into every index.
#[service]
pub(crate) struct Crawler {
    #[autowired(clone)]
    pub(crate) root: PathBuf,
    began: Arc<Instant>,
    settings: Arc<CrawlSettings>,
    indexes: Vec<Arc<dyn Index>>,
    #[init]
    pub(crate) indexed: usize,
    /// The files that are too large, unreadable, or not text.
    #[init]
    pub(crate) passed_by: usize,
}

#[service]
impl Crawler {
    #[post_construct]
    fn crawl(&mut self) {
        let settings = Arc::clone(&self.settings);
        let is_wanted = |entry: &DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0
                || !(name.starts_with('.') || settings.skip.iter().any(|skipped| *skipped == name))
        };
        for entry in
            WalkDir::new(&self.root).sort_by_file_name().into_iter().filter_entry(is_wanted)
        {
            if entry.as_ref().is_ok_and(|entry| !entry.file_type().is_file()) {
                continue;
            }
            match entry.ok().and_then(|entry| self.read(&entry)).map(Arc::new) {
                Some(document) => {
                    self.indexes.iter().for_each(|index| index.add(&document));
                    self.indexed += 1;
                }
                None => self.passed_by += 1,
            }
        }
    }

    #[pre_destroy]
    fn sign_off(&self) {
        eprintln!("closed after {:.0?}", self.began.elapsed());
    }

    fn read(&self, entry: &DirEntry) -> Option<Document> {
        entry.metadata().ok().filter(|metadata| metadata.len() <= self.settings.max_file_bytes)?;
        let text = decode(&std::fs::read(entry.path()).ok()?)?;
        Some(Document {
            path: entry.path().strip_prefix(&self.root).ok()?.display().to_string(),
            text,
        })
    }
}

/// UTF-16 if it is marked so, else UTF-8, else Latin-1. Text holds no NUL.
fn decode(bytes: &[u8]) -> Option<String> {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => str::from_utf8(bytes)
            .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned),
    };
    (!text.contains('\0'))
        .then(|| text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}
