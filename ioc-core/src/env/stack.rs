//! The layers in order of strength.

use std::sync::{Arc, OnceLock};

use super::cursor::Cursor;
use super::found::Found;
use super::layer::{Layer, ROOT};
use crate::error::Problem;
#[cfg(feature = "xml")]
use crate::support::Arrange;
use crate::support::ToVec;

#[derive(Clone, Default)]
pub(super) struct Stack {
    /// Strongest first.
    pub(super) layers: Vec<Arc<Layer>>,
    process: Option<ProcessVariables>,
    /// Whether a placeholder with no value stays in the text.
    pub(super) is_lenient: bool,
    /// Set with the arguments, so that a program with none does not link the code.
    pub(super) flag_check: Option<fn(&Self) -> Vec<Problem>>,
}

/// Read on first use, so that a program with no configuration does not pay for them.
#[derive(Clone)]
struct ProcessVariables {
    /// How many of the layers are stronger.
    rank: usize,
    prefix: Option<String>,
    layer: Arc<OnceLock<Layer>>,
}

/// Properties that a bean file brings, as Spring's placeholder configurer does.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "xml"), allow(dead_code, reason = "written in XML alone"))]
pub(crate) struct ExtraSource {
    /// Strongest first.
    pub(crate) layers: Vec<Arc<Layer>>,
    pub(crate) order: i32,
    pub(crate) overrides: bool,
    pub(crate) lenient: bool,
}

impl Stack {
    /// Puts the process's variables below the layers so far.
    pub(super) fn push_process_variables(&mut self, prefix: Option<String>) {
        self.process =
            Some(ProcessVariables { rank: self.layers.len(), prefix, layer: Arc::default() });
    }

    /// This stack on top of more layers, which are given weakest first.
    #[cfg(feature = "config")]
    pub(super) fn above<'l>(
        &self,
        weaker: impl IntoIterator<Item = &'l Arc<Layer>, IntoIter: DoubleEndedIterator>,
    ) -> Self {
        let mut stack = self.clone();
        stack.layers.extend(weaker.into_iter().rev().cloned());
        stack
    }

    /// Of two sources, the first in order wins.
    #[cfg(feature = "xml")]
    pub(super) fn add(&mut self, mut extras: Vec<ExtraSource>) {
        extras.arrange_by_key(|extra| extra.order);
        let mut in_front = 0;
        for ExtraSource { layers, overrides, lenient, .. } in extras {
            self.is_lenient |= lenient;
            let position = if overrides { in_front } else { self.layers.len() };
            in_front += if overrides { layers.len() } else { 0 };
            self.layers.splice(position..position, layers);
        }
        self.process.iter_mut().for_each(|process| process.rank += in_front);
    }

    pub(super) fn root(&self) -> Cursor<'_> {
        let process = self.process.as_ref().map(|ProcessVariables { prefix, layer, .. }| {
            layer.get_or_init(|| Layer::of_variables(std::env::vars_os(), prefix.as_deref()))
        });
        let rank = self.process.as_ref().map_or(0, |process| process.rank);
        let layers = self.layers.iter().map(|layer| &**layer);
        let layers = layers.clone().take(rank).chain(process).chain(layers.skip(rank));
        let roots = (0..).zip(layers).map(|(rank, layer)| Found { layer, rank, id: ROOT });
        Cursor::root(roots.filter(|root| !root.layer.is_empty()).to_vec())
    }

    /// About how much it takes to look up the keys in a text.
    pub(super) fn steps_to(&self, text: &str) -> usize {
        self.layers.len() * text.split(['.', '[', '{']).count()
    }

    pub(super) fn at(&self, path: &str) -> Cursor<'_> {
        self.root().at(path)
    }
}
