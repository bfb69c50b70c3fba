//! The part for definitions that code makes or edits: builder calls, XML, registrars and post-processors.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::sync::Arc;

use super::processors::{Processors, Round};
use crate::definition::{
    BeanDefinitionRegistry, BeanDefinitionRegistryPostProcessor, BeanFactoryPostProcessor, Editor,
    Edits,
};
use crate::env::Environment;
use crate::error::Result;
use crate::plan::{EDITING, Editing, Planner};
use crate::registry::Part;
use crate::registry::inference::{CalledImpl, Probe};
use crate::runtime::Container;

pub struct Definitions {
    pub(super) editor: &'static dyn Editor,
    pub(super) planning: &'static Editing,
    pub(super) build_processors:
        fn(Planner<'_>, &Round, &Arc<Environment>) -> Result<Arc<Container>>,
    pub(super) run_processors:
        fn(&mut Processors, &Arc<Container>, &Round, &mut BeanDefinitionRegistry) -> Result<()>,
}

pub static DEFINITIONS: Definitions = Definitions {
    editor: &Edits,
    planning: &EDITING,
    build_processors: |planner, round, environment| {
        Ok(Container::new(
            planner.finish_early(&round.slots)?,
            Arc::clone(environment),
            Vec::new(),
            &[],
            false,
        ))
    },
    run_processors: Processors::run,
};

/// Each trait, as an impl offers it and as a `#[bean]` returns it.
macro_rules! needed_by {
    (@[$($error:ident)?] $ty:ty) => {
        impl<$($error)?> Probe<$ty> {
            pub const __IOC_PART: Option<Part> = Some(&DEFINITIONS);
        }
    };
    ($($object:ty),+) => {$(
        needed_by!(@[] $object);
        needed_by!(@[] Arc<$object>);
        needed_by!(@[] Box<$object>);
        needed_by!(@[E] Result<Arc<$object>, E>);
        needed_by!(@[E] Result<Box<$object>, E>);
    )+};
}

needed_by!(dyn BeanFactoryPostProcessor, dyn BeanDefinitionRegistryPostProcessor);

impl<T: BeanFactoryPostProcessor + 'static> Probe<T> {
    pub const __IOC_AS_FACTORY_PROCESSOR: Option<Part> =
        CalledImpl::part::<T, dyn BeanFactoryPostProcessor>();
}

impl<T: BeanDefinitionRegistryPostProcessor + 'static> Probe<T> {
    pub const __IOC_AS_REGISTRY_PROCESSOR: Option<Part> =
        CalledImpl::part::<T, dyn BeanDefinitionRegistryPostProcessor>();
}
