//! What builder calls and XML files ask for, and the one routine that fills a registry from it.

use std::sync::Arc;

use super::assembly::{Assembly, Naming};
use super::configurations;
use super::{BeanDefinition, BeanDefinitionRegistry};
use crate::env::{Environment, ExtraSource};
use crate::error::{Place, Problem};
use crate::metadata::AnnotationMetadata;
use crate::scan::{ScanRules, Scanner, holds_in};
use crate::support::{Map, PushAll, Text, TypeKey, TypeMap};

/// See `scan::Admission`.
type OwnRule = dyn Fn(&AnnotationMetadata) -> Option<bool> + Send + Sync;

#[cfg_attr(not(feature = "xml"), allow(dead_code, reason = "some are written in XML alone"))]
pub(crate) enum Instruction {
    ScanEverything(Place),
    /// Its beans come before those of all other instructions, like those of `ScanEverything`.
    Scan(String, Place),
    /// Its beans take the instruction's own place in the order.
    ScanHere(String, Arc<OwnRule>, Place),
    Register(TypeKey, Place),
    Define(Text, BeanDefinition),
    /// Named `stem#n`. If the flag is set, the stem becomes an alias too, unless it is in use.
    DefineUnnamed(Text, bool, BeanDefinition),
    Alias {
        name: Text,
        alias: Text,
        place: Place,
    },
    Adopt(Box<BeanDefinitionRegistry>),
    AddSource(ExtraSource),
    Warn(Problem),
}

impl BeanDefinitionRegistry {
    /// `survey` names a bean for each type that a registry has one of.
    pub(crate) fn carry_out(
        &mut self,
        mut instructions: Vec<Instruction>,
        environment: &Environment,
        rules: &ScanRules,
        survey: fn(&Self, &Environment) -> TypeMap<String>,
        problems: &mut Vec<Problem>,
    ) {
        let mut scanner = Scanner::new(environment, rules, problems);
        for instruction in &mut instructions {
            if let Instruction::Adopt(other) = instruction {
                scanner.pass_over(other.known());
                self.take_notes_of(other, environment);
            }
        }
        scanner.pass_over(self.known());
        for instruction in &instructions {
            match instruction {
                Instruction::ScanEverything(place) => scanner.scan_everything(place.location()),
                Instruction::Scan(module, place) => {
                    scanner.scan_module(module, None, 0, place.location())
                }
                _ => {}
            }
        }
        let mut defined = Vec::new();
        for (step, instruction) in (1..).zip(&instructions) {
            match instruction {
                Instruction::ScanHere(module, admission, place) => {
                    scanner.scan_module(module, Some(&**admission), step, place.location())
                }
                Instruction::Register(ty, place) => scanner.register(*ty, step, place.location()),
                Instruction::Define(name, definition)
                | Instruction::DefineUnnamed(name, _, definition) => {
                    defined.push((step, name, definition))
                }
                Instruction::Adopt(other) => defined
                    .push_all(other.iter().map(|(name, definition)| (step, name, definition))),
                _ => {}
            }
        }
        defined.push_all(self.iter().map(|(name, definition)| (0, name, definition)));
        let configured = configurations::select(&defined, &mut scanner);
        self.claimed.extend(configured);

        let naming = Naming {
            name: rules.name_generator.as_deref().map(|name| name as _),
            ..Naming::default()
        };
        let mut assembly = Assembly::new(scanner.finish(), naming, self);
        self.reserve(instructions.len());
        let mut counters = Map::default();
        for (step, instruction) in (1..).zip(instructions) {
            assembly.advance(step, self, problems);
            let outcome = match instruction {
                Instruction::Define(name, definition) => self.define(name, definition),
                Instruction::DefineUnnamed(stem, is_alias, definition) => {
                    let counter = counters.entry(stem.clone()).or_insert(0..);
                    self.define_unnamed(stem, is_alias, definition, counter)
                }
                Instruction::Alias { name, alias, place } => self.insert_alias(name, alias, place),
                Instruction::Adopt(other) => {
                    self.adopt(*other, problems);
                    Ok(())
                }
                Instruction::AddSource(source) => {
                    self.sources.push(source);
                    Ok(())
                }
                Instruction::Warn(warning) => {
                    self.warnings.push(warning);
                    Ok(())
                }
                _ => Ok(()),
            };
            problems.push_all(outcome.err());
        }
        assembly.finish(self, problems, |registry| survey(registry, environment));
        // A registrar may have added one, and only now can a parent be followed.
        configurations::reveal(self, environment);
        if self.has_unopened_configurations() {
            self.carry_out(Vec::new(), environment, rules, survey, problems);
        }
    }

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
        numbers: &mut impl Iterator<Item = usize>,
    ) -> Result<(), Problem> {
        let is_free =
            |registry: &Self, name: &Text| !registry.contains(name) && !registry.is_alias(name);
        let name = numbers
            .map(|number| Text::new(format!("{stem}#{number}")))
            .find(|name| is_free(self, name));
        let (name, place) =
            (name.unwrap_or_else(|| stem.clone()), definition.settings().place.clone());
        self.define(name.clone(), definition)?;
        match place {
            Some(place) if is_alias && is_free(self, &stem) => self.insert_alias(name, stem, place),
            _ => Ok(()),
        }
    }
}
