//! From modifiers to settings.

use super::{BeanDefinition, BeanOrigin, Class, MethodName};
use crate::registry::{Declared, Modifier};
use crate::support::{Text, ToVec};

impl BeanDefinition {
    /// The definition that a declaration's annotations amount to.
    #[inline]
    pub(super) fn declared(declared: &'static Declared, origin: BeanOrigin) -> Self {
        let mut definition = Self::bare(Class::Declared(declared), origin);
        if !declared.is_plain() {
            definition.apply_all(declared);
        }
        definition
    }

    #[inline(never)]
    fn apply_all(&mut self, declared: &Declared) {
        // `#[lazy]` on a configuration is the default for its beans.
        for modifier in declared.component.modifiers() {
            if declared.method.is_some() && matches!(modifier, Modifier::Lazy(_)) {
                self.apply(modifier);
            }
        }
        for modifier in declared.modifiers() {
            self.apply(modifier);
        }
    }

    fn apply(&mut self, modifier: &Modifier) {
        match *modifier {
            Modifier::Primary => self.set_primary(true),
            Modifier::Fallback => self.set_fallback(true),
            Modifier::Decorator => self.settings_mut().is_decorator = true,
            Modifier::Lazy(lazy) => self.set_lazy(lazy),
            Modifier::Order(order) => self.set_order(order),
            Modifier::Role(role) => self.set_role(role),
            Modifier::AutowireCandidate(candidate) => self.set_autowire_candidate(candidate),
            Modifier::Scope(scope) => self.settings_mut().scope = Some(Text::new_static(scope)),
            Modifier::Qualifier(qualifier) => {
                self.settings_mut().add_qualifier(Text::new_static(qualifier))
            }
            Modifier::DependsOn(name) => {
                self.settings_mut().depends_on.push(Text::new_static(name))
            }
            Modifier::Description(text) => {
                self.settings_mut().description = Some(Text::new_static(text))
            }
            Modifier::InitMethod(name) => {
                self.settings_mut().init_method = MethodName::required(Text::new_static(name))
            }
            Modifier::DestroyMethod(name) => {
                self.settings_mut().destroy_method = MethodName::required(Text::new_static(name))
            }
            _ => {}
        }
    }
}

/// What is wrong with a type's annotations that only shows once its items are seen together.
pub(super) fn fault(declared: &Declared) -> Option<String> {
    let ty = declared.component.ty();
    if declared.factory().is_none() {
        let describes_a_bean = |modifier: &&Modifier| {
            use Modifier::*;
            matches!(
                modifier,
                Name(_)
                    | Alias(_)
                    | Primary
                    | Fallback
                    | Decorator
                    | Scope(_)
                    | Qualifier(_)
                    | DependsOn(_)
                    | AutowireCandidate(_)
            )
        };
        return declared.modifiers().iter().any(describes_a_bean).then(|| {
            format!(
                "an impl of `{ty}` describes a bean, but the type has no \
                 annotation and no `#[autowired]` constructor"
            )
        });
    }
    if let Some(name) = declared.given_names().find(|name| name.trim_start().starts_with('&')) {
        return Some(format!(
            "the bean name `{name}` starts with `&`, which asks for a factory bean"
        ));
    }
    let said = |modifier: &&Modifier| match **modifier {
        Modifier::Name(name) => Some(("names", name.to_owned())),
        Modifier::Scope(scope) => Some(("scopes", scope.to_owned())),
        Modifier::Order(order) => Some(("orders", order.to_string())),
        Modifier::Lazy(lazy) => Some(("values of `lazy`", lazy.to_string())),
        Modifier::AutowireCandidate(candidate) => {
            Some(("values of `autowire_candidate`", candidate.to_string()))
        }
        _ => None,
    };
    let said = declared.modifiers().iter().filter_map(said).to_vec();
    said.iter().find_map(|(what, first)| {
        let (_, second) = said.iter().find(|(other, second)| other == what && second != first)?;
        Some(format!("`{ty}` is given two {what}: `{first}` and `{second}`"))
    })
}
