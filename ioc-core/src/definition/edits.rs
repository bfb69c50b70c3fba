//! The instructions that bring definitions made by hand.

use super::instruction::{Editor, Instruction};
use super::{BeanDefinition, BeanDefinitionRegistry, configurations};
use crate::env::Environment;
use crate::error::Problem;
use crate::scan::{Scanner, holds_in};
use crate::support::{PushAll, Text};

pub(crate) struct Edits;

impl Editor for Edits {
    fn prepare(
        &self,
        registry: &mut BeanDefinitionRegistry,
        instructions: &mut [Instruction],
        scanner: &mut Scanner<'_>,
    ) {
        for instruction in instructions {
            if let Instruction::Adopt(other) = instruction {
                scanner.pass_over(other.known());
                registry.take_notes_of(other, scanner.environment);
            }
        }
        scanner.pass_over(registry.known());
    }

    fn select(
        &self,
        registry: &mut BeanDefinitionRegistry,
        instructions: &[Instruction],
        scanner: &mut Scanner<'_>,
    ) {
        let mut defined = Vec::new();
        for (step, instruction) in (1..).zip(instructions) {
            match instruction {
                Instruction::Define(name, definition)
                | Instruction::DefineUnnamed(name, _, definition) => {
                    defined.push((step, name, definition))
                }
                Instruction::Adopt(other) => defined
                    .push_all(other.iter().map(|(name, definition)| (step, name, definition))),
                _ => {}
            }
        }
        defined.push_all(registry.iter().map(|(name, definition)| (0, name, definition)));
        let configured = configurations::select(&defined, scanner);
        registry.claimed.extend(configured);
    }

    fn apply(
        &self,
        registry: &mut BeanDefinitionRegistry,
        instruction: Instruction,
        problems: &mut Vec<Problem>,
    ) {
        match instruction {
            Instruction::Define(name, definition) => {
                problems.push_all(registry.define(name, definition).err())
            }
            Instruction::DefineUnnamed(stem, is_alias, definition) => {
                problems.push_all(registry.define_unnamed(stem, is_alias, definition).err())
            }
            Instruction::Alias { name, alias, place } => {
                problems.push_all(registry.insert_alias(name, alias, place).err())
            }
            Instruction::Adopt(other) => registry.adopt(*other, problems),
            Instruction::AddSource(source) => registry.sources.push(source),
            Instruction::Warn(warning) => registry.warnings.push(warning),
            Instruction::ScanEverything(_)
            | Instruction::Scan(..)
            | Instruction::ScanHere(..)
            | Instruction::Register(..) => {}
        }
    }

    fn has_more(&self, registry: &mut BeanDefinitionRegistry, environment: &Environment) -> bool {
        // A registrar may have added one, and only now can a parent be followed.
        configurations::reveal(registry, environment);
        registry.has_unopened_configurations()
    }
}

impl BeanDefinitionRegistry {
    /// Takes over what the scans of another registry have learnt.
    fn take_notes_of(&mut self, other: &mut Self, environment: &Environment) {
        self.left_out.append(&mut other.left_out);
        self.claimed.extend(other.claimed.drain());
        self.decided_early.append(&mut other.decided_early);
        let misjudged = other
            .guessed
            .drain(..)
            .filter(|&(declared, held)| holds_in(declared, environment) != held);
        self.warnings.extend(misjudged.map(|(declared, held)| {
            let outcome = if held { "kept it, which this context would not" } else { "left it out, which this context would not" };
            Problem::no_effect(format_args!("the scanner that decided the conditions of `{}` {outcome}", declared.name()))
                .at(declared.location())
                .help("give the scanner the profiles and properties with `with_environment`, or scan from the builder")
        }));
    }

    /// Whether a definition has yet to bring its `#[bean]`s and imports.
    pub(crate) fn has_unopened_configurations(&self) -> bool {
        let mut types = self.iter().filter_map(|(_, definition)| definition.configured()?.own);
        types.any(|own| !self.claimed.contains(&own))
    }

    fn define_unnamed(
        &mut self,
        stem: Text,
        is_alias: bool,
        definition: BeanDefinition,
    ) -> Result<(), Problem> {
        let is_free =
            |registry: &Self, name: &Text| !registry.contains(name) && !registry.is_alias(name);
        let first = self.unnamed.get(&stem).copied().unwrap_or(0);
        let numbered = (first..)
            .map(|number| (number, Text::new(format!("{stem}#{number}"))))
            .find(|(_, name)| is_free(self, name));
        let (number, name) = numbered.expect("the numbers do not end");
        self.unnamed.insert(stem.clone(), number + 1);
        let place = definition.settings().place.clone();
        self.define(name.clone(), definition)?;
        match place {
            Some(place) if is_alias && is_free(self, &stem) => self.insert_alias(name, stem, place),
            _ => Ok(()),
        }
    }
}
