//! A service that gets a fresh prototype for each search.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use ioc_core::prelude::*;
use text_starter::{Highlighter, Tokenizer};

use crate::index::{Document, Index};

/// How many occurrences in the text a word in the path is worth.
const PATH_WEIGHT: u32 = 5;
const EXCERPT_LENGTH: usize = 100;

pub(crate) struct Hit {
    pub(crate) path: String,
    pub(crate) line: usize,
    pub(crate) excerpt: String,
}

/// Adds up the scores of one search.
#[component]
#[scope("prototype")]
struct Ranking {
    #[value("${search.limit}")]
    limit: usize,
    #[init]
    scores: Mutex<BTreeMap<String, (f64, Arc<Document>)>>,
}

impl Ranking {
    /// Repeats count for less and less, so that having every word beats having one of them often.
    fn add(&self, document: Arc<Document>, occurrences: u32) {
        let mut scores = self.scores.lock().unwrap_or_else(PoisonError::into_inner);
        scores.entry(document.path.clone()).or_insert((0.0, document)).0 +=
            f64::from(occurrences).ln_1p();
    }

    fn best(&self) -> Vec<Arc<Document>> {
        let mut scored: Vec<_> =
            self.scores.lock().unwrap_or_else(PoisonError::into_inner).values().cloned().collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        scored.into_iter().take(self.limit).map(|(_, document)| document).collect()
    }
}

/// Answers searches. Nothing injects the crawler here, but its work must be done first.
#[service]
#[depends_on("crawler")]
pub(crate) struct SearchService {
    contents: Arc<dyn Index>,
    #[qualifier("paths")]
    paths: Arc<dyn Index>,
    tokenizer: Arc<dyn Tokenizer>,
    highlighter: Arc<dyn Highlighter>,
    rankings: Provider<Ranking>,
}

impl SearchService {
    pub(crate) fn search(&self, query: &str) -> ioc_core::Result<Vec<Hit>> {
        let (words, ranking) = (self.tokenizer.words(query), self.rankings.get()?);
        for (index, weight) in [(&self.contents, 1), (&self.paths, PATH_WEIGHT)] {
            words
                .iter()
                .flat_map(|word| index.find(word))
                .for_each(|(document, count)| ranking.add(document, count * weight));
        }
        Ok(ranking.best().iter().map(|document| self.hit(document, &words)).collect())
    }

    /// The first of the lines that have the most of the words.
    fn hit(&self, document: &Document, words: &[String]) -> Hit {
        let missing = |line: &str| {
            let own = self.tokenizer.words(line);
            words.iter().filter(|word| !own.contains(word)).count()
        };
        let (line, text) = (1..)
            .zip(document.text.lines())
            .min_by_key(|(_, text)| missing(text))
            .unwrap_or((1, ""));
        let excerpt: String =
            text.trim().chars().filter(|c| !c.is_control()).take(EXCERPT_LENGTH).collect();
        Hit {
            path: document.path.clone(),
            line,
            excerpt: self.highlighter.highlight(&excerpt, words),
        }
    }
}
