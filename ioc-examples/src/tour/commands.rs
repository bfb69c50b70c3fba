//! The commands. Adding one takes no change anywhere else.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Arc;

use ioc_core::prelude::*;

use crate::crawler::Crawler;
use crate::index::Index;
use crate::search::{Hit, SearchService};

/// The tour's own annotation, by which the controller finds a command.
#[derive(Annotation)]
pub(crate) struct Subcommand {
    pub(crate) name: &'static str,
}

pub(crate) trait Command: Send + Sync {
    fn run(&self, out: &mut dyn Write) -> Result<(), BoxError>;
}

/// Says what was indexed.
#[component]
#[annotate(Subcommand { name: "stats" })]
struct StatsCommand {
    crawler: Arc<Crawler>,
    indexes: BTreeMap<String, Arc<dyn Index>>,
}

#[component]
impl Command for StatsCommand {
    fn run(&self, out: &mut dyn Write) -> Result<(), BoxError> {
        let Crawler { root, indexed, passed_by, .. } = &*self.crawler;
        writeln!(
            out,
            "{indexed} text files under {}, {passed_by} other files passed by",
            root.display()
        )?;
        Ok(self.indexes.iter().try_for_each(|(name, index)| {
            writeln!(out, "{name}: {} distinct words", index.distinct_words())
        })?)
    }
}

/// Prints the best matches.
#[component]
#[annotate(Subcommand { name: "search" })]
struct SearchCommand {
    service: Arc<SearchService>,
    #[value("${search.query}")]
    query: String,
}

#[component]
impl Command for SearchCommand {
    fn run(&self, out: &mut dyn Write) -> Result<(), BoxError> {
        let hits = self.service.search(&self.query)?;
        writeln!(out, "the best {} for {:?}", hits.len(), self.query)?;
        Ok(hits.iter().try_for_each(|Hit { path, line, excerpt }| {
            writeln!(out, "{path}:{line}: {excerpt}")
        })?)
    }
}
