//! The repository layer: one trait, with a primary and a qualified implementation.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ioc_core::prelude::*;
use text_starter::Tokenizer;

pub(crate) struct Document {
    /// Relative to the root.
    pub(crate) path: String,
    pub(crate) text: String,
}

pub(crate) trait Index: Send + Sync {
    fn add(&self, document: &Arc<Document>);

    /// The documents that have the word, each with how often.
    fn find(&self, word: &str) -> Vec<(Arc<Document>, u32)>;

    fn distinct_words(&self) -> usize;
}

type Postings = HashMap<String, Vec<(Arc<Document>, u32)>>;

/// Finds documents by the words in them.
#[repository]
#[primary]
struct ContentIndex {
    tokenizer: Arc<dyn Tokenizer>,
    #[init]
    postings: Mutex<Postings>,
}

impl ContentIndex {
    fn postings(&self) -> MutexGuard<'_, Postings> {
        self.postings.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[repository]
impl Index for ContentIndex {
    fn add(&self, document: &Arc<Document>) {
        let mut counts = HashMap::<_, u32>::new();
        self.tokenizer
            .words(&document.text)
            .into_iter()
            .for_each(|word| *counts.entry(word).or_default() += 1);
        let mut postings = self.postings();
        counts.into_iter().for_each(|(word, count)| {
            postings.entry(word).or_default().push((Arc::clone(document), count))
        });
    }

    fn find(&self, word: &str) -> Vec<(Arc<Document>, u32)> {
        self.postings().get(word).cloned().unwrap_or_default()
    }

    fn distinct_words(&self) -> usize {
        self.postings().len()
    }
}

/// Finds documents by the words in their paths. There are few, so it keeps a plain list.
#[repository]
#[qualifier("paths")]
struct PathIndex {
    tokenizer: Arc<dyn Tokenizer>,
    #[init]
    words: Mutex<Vec<(String, Arc<Document>)>>,
}

impl PathIndex {
    fn words(&self) -> MutexGuard<'_, Vec<(String, Arc<Document>)>> {
        self.words.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[repository]
impl Index for PathIndex {
    fn add(&self, document: &Arc<Document>) {
        self.words().extend(
            self.tokenizer
                .words(&document.path)
                .into_iter()
                .map(|word| (word, Arc::clone(document))),
        );
    }

    fn find(&self, word: &str) -> Vec<(Arc<Document>, u32)> {
        self.words()
            .iter()
            .filter(|(own, _)| own == word)
            .map(|(_, document)| (Arc::clone(document), 1))
            .collect()
    }

    fn distinct_words(&self) -> usize {
        self.words().iter().map(|(word, _)| word).collect::<std::collections::HashSet<_>>().len()
    }
}
