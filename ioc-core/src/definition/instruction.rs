//! What builder calls and XML files ask for, and the one routine that fills a registry from it.

use super::assembly::Assembly;
use super::{BeanDefinition, BeanDefinitionRegistry};
use crate::env::{Environment, ExtraSource};
use crate::error::{Place, Problem};
use crate::scan::{Admission, Exclusions, Scanner};
use crate::support::{Map, Text, TypeKey, TypeMap};

#[cfg_attr(not(feature = "xml"), allow(dead_code, reason = "some are written in XML alone"))]
pub(crate) enum Instruction {
    ScanEverything,
    /// Its beans come before those of all other instructions, like those of `ScanEverything`.
    Scan(String, Place),
    /// Its beans take the instruction's own place in the order.
    ScanHere(String, Admission, Place),
    Register(TypeKey, Place),
    Define(Text, BeanDefinition),
    /// Named `stem#n`. If the flag is set, the stem becomes an alias too, unless it is in use.
    DefineUnnamed(Text, bool, BeanDefinition),
    Alias {
        name: Text,
        alias: Text,
        place: Place,
    },
    AddSource(ExtraSource),
    Warn(Problem),
}

impl BeanDefinitionRegistry {
    /// `survey` names a bean for each type that a registry has one of.
    pub(crate) fn carry_out(
        &mut self,
        instructions: Vec<Instruction>,
        environment: &Environment,
        exclusions: &Exclusions,
        survey: fn(&Self, &Environment) -> TypeMap<String>,
        problems: &mut Vec<Problem>,
    ) {
        let mut scanner = Scanner::new(environment, exclusions, problems);
        for instruction in &instructions {
            match instruction {
                Instruction::ScanEverything => scanner.scan_everything(),
                Instruction::Scan(module, place) => {
                    scanner.scan_module(module, None, 0, place.location())
                }
                _ => {}
            }
        }
        for (step, instruction) in (1..).zip(&instructions) {
            match instruction {
                Instruction::ScanHere(module, admission, place) => {
                    scanner.scan_module(module, Some(admission), step, place.location())
                }
                Instruction::Register(ty, place) => scanner.register(*ty, step, place.location()),
                _ => {}
            }
        }

        let mut assembly = Assembly::new(scanner.finish(), self);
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
            problems.extend(outcome.err());
        }
        assembly.finish(self, problems, |registry| survey(registry, environment));
    }

    fn define(&mut self, name: Text, definition: BeanDefinition) -> Result<(), Problem> {
        self.insert(name, definition.clone(), None).inspect_err(|_| self.excuse(&definition))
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
