//! A definition of a configuration brings that type's `#[bean]`s and imports.

use super::{BeanDefinition, BeanOrigin};
use crate::registry::{Component, Declared};
use crate::scan::Scanner;
use crate::support::{Text, same_relaxed};

impl BeanDefinition {
    /// Like [`of`](Self::of), and the type's `#[bean]`s and imports come with it, unless the type is
    /// scanned as well.
    #[track_caller]
    pub fn configuration<T: Send + Sync + 'static>() -> Self {
        let mut definition = Self::of::<T>();
        definition.settings_mut().is_configuration = true;
        definition
    }

    /// The type whose `#[bean]`s and imports it brings.
    #[inline]
    pub(crate) fn configured(&self) -> Option<&'static Component> {
        let settings = self.settings.as_deref()?;
        let may_bring = settings.is_configuration || self.origin == BeanOrigin::Xml;
        if !may_bring || settings.is_abstract || settings.factory_method.is_some() {
            return None;
        }
        self.component().filter(|it| {
            it.brings_others()
                && (settings.is_configuration || it.metadata.has_annotation("configuration"))
        })
    }

    /// Whether it calls a `#[bean]` function by name.
    pub(crate) fn calls(&self, bean: &Declared) -> bool {
        let names = self.settings().factory_method.as_ref().zip(bean.method);
        names.is_some_and(|(name, method)| same_relaxed(name, method.factory.name))
            && self.component().is_none_or(|own| std::ptr::eq(own, bean.component))
    }
}

/// Takes each definition with its step and name, and returns the numbers of the types it dealt with.
pub(super) fn select(
    defined: &[(u32, &Text, &BeanDefinition)],
    scanner: &mut Scanner<'_>,
) -> Vec<u32> {
    // What is spelt out beats the function of its name, as it does in Spring.
    let is_defined = |bean: &Declared| {
        defined.iter().any(|(_, name, definition)| **name == bean.name() || definition.calls(bean))
    };
    let configure = |&(step, _, definition): &(u32, &Text, &BeanDefinition)| {
        let component = definition.configured()?;
        scanner.configure(component, step, is_defined);
        component.own
    };
    defined.iter().filter_map(configure).collect()
}
