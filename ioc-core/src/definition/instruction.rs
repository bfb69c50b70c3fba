//! What builder calls and XML files ask for, and the one routine that fills a registry from it.

use std::sync::Arc;

use super::assembly::{Assembly, Naming};
use super::{BeanDefinition, BeanDefinitionRegistry};
use crate::env::{Environment, ExtraSource};
use crate::error::{Place, Problem};
use crate::metadata::AnnotationMetadata;
use crate::scan::{ScanRules, Scanner};
use crate::support::{Text, TypeKey, TypeMap};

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

/// The part for the instructions that are no scans, and for the definitions that they bring.
pub(crate) trait Editor: Sync {
    /// Before the scans.
    fn prepare(
        &self,
        registry: &mut BeanDefinitionRegistry,
        instructions: &mut [Instruction],
        scanner: &mut Scanner<'_>,
    );
    /// After them: has the scanner follow the definitions that are configurations.
    fn select(
        &self,
        registry: &mut BeanDefinitionRegistry,
        instructions: &[Instruction],
        scanner: &mut Scanner<'_>,
    );
    fn apply(
        &self,
        registry: &mut BeanDefinitionRegistry,
        instruction: Instruction,
        problems: &mut Vec<Problem>,
    );
    /// Whether further configurations have come to light.
    fn has_more(&self, registry: &mut BeanDefinitionRegistry, environment: &Environment) -> bool;
}

/// All that filling a registry reads.
#[derive(Clone, Copy)]
pub(crate) struct Filling<'a> {
    pub(crate) environment: &'a Environment,
    pub(crate) rules: &'a ScanRules,
    pub(crate) editor: Option<&'a dyn Editor>,
    /// Names a bean for each type that a registry has one of.
    pub(crate) survey: &'a dyn Fn(&BeanDefinitionRegistry) -> TypeMap<String>,
}

impl BeanDefinitionRegistry {
    pub(crate) fn carry_out(
        &mut self,
        mut instructions: Vec<Instruction>,
        filling: Filling<'_>,
        problems: &mut Vec<Problem>,
    ) {
        let Filling { environment, rules, editor, survey } = filling;
        let mut scanner = Scanner::new(environment, rules, problems);
        editor.iter().for_each(|editor| editor.prepare(self, &mut instructions, &mut scanner));
        for instruction in &instructions {
            match instruction {
                Instruction::ScanEverything(place) => scanner.scan_everything(place.location()),
                Instruction::Scan(module, place) => {
                    scanner.scan_module(module, None, 0, place.location())
                }
                _ => {}
            }
        }
        for (step, instruction) in (1..).zip(&instructions) {
            match instruction {
                Instruction::ScanHere(module, admission, place) => {
                    scanner.scan_module(module, Some(&**admission), step, place.location())
                }
                Instruction::Register(ty, place) => scanner.register(*ty, step, place.location()),
                _ => {}
            }
        }
        editor.iter().for_each(|editor| editor.select(self, &instructions, &mut scanner));

        let naming = Naming {
            name: rules.name_generator.as_deref().map(|name| name as _),
            ..Naming::default()
        };
        let mut assembly = Assembly::new(scanner.finish(), naming, self);
        if let Some(editor) = editor {
            self.reserve(instructions.len());
            for (step, instruction) in (1..).zip(instructions) {
                assembly.advance(step, self, problems);
                editor.apply(self, instruction, problems);
            }
        }
        assembly.finish(self, problems, survey);
        if editor.is_some_and(|editor| editor.has_more(self, environment)) {
            self.carry_out(Vec::new(), filling, problems);
        }
    }
}
