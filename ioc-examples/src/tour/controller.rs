//! The controller, which finds the commands through their annotation.

use std::collections::BTreeMap;
use std::io::Write;

use ioc_core::prelude::*;

use crate::commands::{Command, Subcommand};

/// Runs the commands that the settings name.
#[controller]
pub(crate) struct Console {
    context: ContextRef,
    #[value("${commands}")]
    wanted: Vec<String>,
}

impl Console {
    pub(crate) fn run(&self, out: &mut dyn Write) -> Result<(), BoxError> {
        let context = self.context.upgrade()?;
        let command_of = |bean| {
            Some((context.bean_definition(bean).ok()?.metadata()?.get::<Subcommand>()?.name, bean))
        };
        let beans: BTreeMap<_, _> =
            context.bean_names_with::<Subcommand>().filter_map(command_of).collect();
        for name in &self.wanted {
            let bean = beans
                .get(name.as_str())
                .ok_or_else(|| format!("no command `{name}`; there are {:?}", beans.keys()))?;
            writeln!(out, "== {name}")?;
            context.get_named::<dyn Command>(bean)?.run(out)?;
            writeln!(out)?;
        }
        Ok(())
    }
}
