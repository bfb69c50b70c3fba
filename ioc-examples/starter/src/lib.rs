//! A starter: a library whose beans are defaults.
//!
//! An application that links it gets a [`Tokenizer`] and a [`Highlighter`], tuned by the properties
//! under `text`. To override either, it defines a bean of that trait.

use std::collections::BTreeSet;
use std::sync::Arc;

use ioc_core::prelude::*;
use serde::Deserialize;

/// Splits text into the words that are worth indexing.
pub trait Tokenizer: Send + Sync {
    /// The words, in lower case.
    fn words(&self, text: &str) -> Vec<String>;
}

/// Presents a line that matches a search.
pub trait Highlighter: Send + Sync {
    /// The line, with the words marked.
    fn highlight(&self, line: &str, words: &[String]) -> String;
}

/// What counts as a word.
#[configuration_properties("text")]
#[derive(Deserialize)]
#[serde(default)]
struct TextProperties {
    min_word_length: usize,
    stop_words: BTreeSet<String>,
}

impl Default for TextProperties {
    fn default() -> Self {
        Self { min_word_length: 2, stop_words: BTreeSet::new() }
    }
}

/// Splits at everything but letters and digits.
#[component]
#[conditional_on_missing_bean]
struct WordTokenizer(Arc<TextProperties>);

#[component]
impl Tokenizer for WordTokenizer {
    fn words(&self, text: &str) -> Vec<String> {
        let TextProperties { min_word_length, stop_words } = &*self.0;
        let words = text.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase);
        words
            .filter(|word| {
                word.chars().count() >= (*min_word_length).max(1) && !stop_words.contains(word)
            })
            .collect()
    }
}

/// Marks nothing.
#[component]
#[conditional_on_missing_bean]
struct PlainHighlighter;

#[component]
impl Highlighter for PlainHighlighter {
    fn highlight(&self, line: &str, _: &[String]) -> String {
        line.to_owned()
    }
}
