//! A definition of a configuration brings that type's `#[bean]`s and imports.

use super::{BeanDefinition, BeanDefinitionRegistry, BeanOrigin, Class};
use crate::env::Environment;
use crate::registry::{Component, Declared};
use crate::scan::Scanner;
use crate::support::{Text, ToVec, same_relaxed};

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

/// Spells out the class of each definition that is a configuration by way of a parent or a placeholder.
pub(super) fn reveal(registry: &mut BeanDefinitionRegistry, environment: &Environment) {
    let spelt_out = |mut definition: BeanDefinition| {
        if let Class::Named(class) = &mut definition.class {
            *class = environment.resolve(class).ok()?.into();
        }
        definition.configured().is_some().then_some(definition.class)
    };
    // Merging is not linear, so first see whether there is any such class.
    let could_be = |definition: &BeanDefinition| {
        let may_bring =
            definition.settings().is_configuration || definition.origin == BeanOrigin::Xml;
        may_bring && spelt_out(definition.clone().with_abstract(false)).is_some()
    };
    if !registry.iter().any(|(_, definition)| could_be(definition)) {
        return;
    }
    let hidden = registry.iter().filter(|(_, definition)| definition.configured().is_none());
    let revealed = hidden
        .filter_map(|(name, _)| Some((name.clone(), spelt_out(registry.merged(name).ok()?)?)))
        .to_vec();
    for (name, class) in revealed {
        if let Some(definition) = registry.get_mut(&name) {
            (definition.class, definition.settings_mut().is_configuration) = (class, true);
        }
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
    defined.iter().filter_map(configure).to_vec()
}
