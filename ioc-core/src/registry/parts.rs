//! Code that only some programs need.
//!
//! Nothing in this crate names a *part* but the builder call that needs it. An annotation that needs
//! one has the macros name it in its item. So the linker drops the parts that a program does not use.

use std::any::Any;

use super::carried;
use super::item::Part;
use crate::metadata::AnnotationAttributes;
use crate::metadata::macro_support::ItemMetadata;

/// Those that the program's annotations name.
#[derive(Default)]
pub(crate) struct Parts(Vec<Part>);

impl Parts {
    fn add(&mut self, parts: &[Option<Part>]) {
        for &part in parts.iter().flatten() {
            if !self.0.iter().any(|&known| std::ptr::addr_eq(known, part)) {
                self.0.push(part);
            }
        }
    }

    /// Those that an item names, and those of its annotations of one's own.
    pub(super) fn add_those_of(&mut self, named: &[Option<Part>], metadata: &ItemMetadata) {
        self.add(named);
        let mut add_carried = |annotation: &'static AnnotationAttributes| {
            if annotation.constant().is_some() {
                for constant in carried::constants(annotation) {
                    self.add(constant.__parts());
                }
            }
        };
        metadata.annotations.iter().for_each(&mut add_carried);
        for method in metadata.methods {
            method.annotations().for_each(&mut add_carried);
        }
    }

    pub(crate) fn get<P: Any>(&self) -> Option<&'static P> {
        self.all().next()
    }

    pub(crate) fn all<P: Any>(&self) -> impl Iterator<Item = &'static P> {
        self.0.iter().filter_map(|&part| (part as &dyn Any).downcast_ref())
    }

    /// For code that is reached only through an annotation which names the part.
    pub(crate) fn require<P: Any>(&self) -> &'static P {
        self.get().expect("the macros name each part that an annotation needs")
    }
}
