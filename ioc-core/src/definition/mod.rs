//! The third stage: named, editable descriptions of beans, however they were declared.

mod annotated;
mod assembly;
mod bean;
mod configurations;
mod display;
mod edits;
mod extension;
mod getters;
mod inherit;
mod instruction;
mod registry;
mod setters;
mod settings;
mod supplied;
mod supplier;
mod value;

pub(crate) use assembly::{Assembly, Naming};
pub use bean::BeanDefinition;
pub(crate) use bean::{Class, PROTOTYPE, SINGLETON};
pub(crate) use edits::Edits;
pub use extension::{
    BeanDefinitionRegistryPostProcessor, BeanFactoryPostProcessor, FactoryBean,
    ImportBeanDefinitionRegistrar, Registrar,
};
pub(crate) use inherit::{missing_parent, parent_loop};
pub(crate) use instruction::{Editor, Filling, Instruction};
pub use registry::BeanDefinitionRegistry;
pub use setters::IntoBeanNames;
pub(crate) use settings::{Assignment, MethodName, Settings, Target};
pub use settings::{AutowireMode, BeanOrigin, DependencyCheck};
pub use supplied::SupplierFn;
pub(crate) use supplier::{Supplier, SupplierKind};
pub use value::BeanValue;
pub(crate) use value::{ListKind, ValueKind};
