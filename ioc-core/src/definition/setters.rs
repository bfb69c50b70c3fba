use super::{
    Assignment, AutowireMode, BeanDefinition, BeanValue, Class, DependencyCheck, MethodName, Target,
};
use crate::error::Place;
use crate::metadata::AttributeValue;
use crate::registry::BeanRole;
use crate::support::{Text, TypeKey};

/// One bean name or several: a `&str`, a `String`, or an array, slice or `Vec` of them.
pub trait IntoBeanNames: sealed::Sealed {}

mod sealed {
    pub trait Sealed {
        fn each(&self, visit: &mut dyn FnMut(&str));
    }
}

macro_rules! bean_names {
    ($([$($generics:tt)*] $ty:ty => |$names:ident, $visit:ident| $each:expr;)+) => {$(
        impl<$($generics)*> IntoBeanNames for $ty {}

        impl<$($generics)*> sealed::Sealed for $ty {
            fn each(&self, $visit: &mut dyn FnMut(&str)) {
                let $names = self;
                $each
            }
        }
    )+};
}

bean_names! {
    [] str => |name, visit| visit(name);
    [] String => |name, visit| visit(name);
    [T: IntoBeanNames + ?Sized] &T => |names, visit| (**names).each(visit);
    [T: IntoBeanNames] [T] => |names, visit| names.iter().for_each(|name| name.each(visit));
    [T: IntoBeanNames] Vec<T> => |names, visit| names[..].each(visit);
    [T: IntoBeanNames, const N: usize] [T; N] => |names, visit| names[..].each(visit);
}

#[track_caller]
fn assignment(target: Target, value: impl Into<BeanValue>) -> Assignment {
    Assignment { target, value: value.into(), place: Place::caller() }
}

/// Writes each setter in both its forms.
macro_rules! setters {
    ($($(#[$doc:meta])+ $set:ident, $with:ident($($arg:ident: $ty:ty),+) |$settings:ident| $edit:expr;)+) => {
        /// # Editing a definition
        ///
        /// Each `set_x` has a `with_x` that takes and returns the definition.
        impl BeanDefinition {$(
            $(#[$doc])+
            #[track_caller]
            pub fn $set(&mut self, $($arg: $ty),+) {
                let $settings = self.settings_mut();
                $edit;
            }

            $(#[$doc])+
            #[must_use]
            #[track_caller]
            pub fn $with(mut self, $($arg: $ty),+) -> Self {
                self.$set($($arg),+);
                self
            }
        )+}
    };
}

setters! {
    /// Inherits from the definition with that name or alias.
    set_parent, with_parent(parent: impl AsRef<str>) |it| it.parent = Some(Text::new(parent));
    /// Sets the scope: `singleton`, `prototype`, `request`, or one that the builder declares.
    set_scope, with_scope(scope: impl AsRef<str>) |it| it.scope = Some(Text::new(scope));
    /// Whether the singleton waits for its first request.
    set_lazy, with_lazy(lazy: bool) |it| it.lazy = Some(lazy);
    /// Whether it wins among several candidates.
    set_primary, with_primary(primary: bool) |it| it.primary = primary;
    /// Whether it gives way to a sole ordinary candidate.
    set_fallback, with_fallback(fallback: bool) |it| it.fallback = fallback;
    /// Whether it exists only to be inherited from.
    set_abstract, with_abstract(is_abstract: bool) |it| it.is_abstract = is_abstract;
    /// Whether it may be injected by type.
    set_autowire_candidate, with_autowire_candidate(candidate: bool) |it| it.autowire_candidate = candidate;
    /// Adds a qualifier.
    set_qualifier, with_qualifier(qualifier: impl AsRef<str>) |it| it.add_qualifier(Text::new(qualifier));
    /// Sets its rank in lists; the lowest comes first.
    set_order, with_order(order: i32) |it| it.order = Some(order);
    /// Says whom the bean is for.
    set_role, with_role(role: BeanRole) |it| it.role = role;
    /// Sets the description.
    set_description, with_description(text: impl AsRef<str>) |it| it.description = Some(Text::new(text));
    /// Adds beans that are to be built before this one and destroyed after it.
    set_depends_on, with_depends_on(names: impl IntoBeanNames) |it| names.each(&mut |name| it.depends_on.push(Text::new(name)));
    /// Names a `#[callable]` method to run after `#[post_construct]`. An empty name means none.
    set_init_method, with_init_method(method: impl AsRef<str>) |it| it.init_method = MethodName::required(Text::new(method));
    /// Names a `#[callable]` method to run after `#[pre_destroy]`.
    ///
    /// An empty name means none, and `"(inferred)"` means `close`, or else `shutdown`, if there is one.
    set_destroy_method, with_destroy_method(method: impl AsRef<str>) |it| it.destroy_method = MethodName::required(Text::new(method));
    /// Names the bean on which the factory method is called.
    set_factory_bean, with_factory_bean(name: impl AsRef<str>) |it| it.factory_bean = Some(Text::new(name));
    /// Names the `#[callable]` function that makes the bean: one of the factory bean, or else a static one.
    set_factory_method, with_factory_method(method: impl AsRef<str>) |it| it.factory_method = Some(Text::new(method));
    /// Says how to fill unset `#[value]` points of a bean form.
    set_autowire, with_autowire(mode: AutowireMode) |it| it.autowire = mode;
    /// Says which `#[value(default)]` points must be set.
    set_dependency_check, with_dependency_check(check: DependencyCheck) |it| it.dependency_check = check;
    /// Gives a value to the field, parameter or setter of that name, in snake or camel case.
    set_property, with_property(name: impl AsRef<str>, value: impl Into<BeanValue>)
        |it| it.assign(assignment(Target::Property(Text::new(name)), value));
    /// Gives a value to a parameter of the constructor, or to an injected field, counted from 0.
    set_arg, with_arg(index: usize, value: impl Into<BeanValue>) |it| it.assign(assignment(Target::ArgumentAt(index), value));
    /// Gives a value to the constructor's parameter of that name.
    set_named_arg, with_named_arg(name: impl AsRef<str>, value: impl Into<BeanValue>)
        |it| it.assign(assignment(Target::ArgumentNamed(Text::new(name)), value));
    /// Gives a value to the first parameter that is still free and can take it.
    set_next_arg, with_next_arg(value: impl Into<BeanValue>) |it| it.assign(assignment(Target::Argument(None), value));
    /// Attaches data for tools and post-processors.
    set_attribute, with_attribute(name: impl AsRef<str>, value: impl Into<AttributeValue>)
        |it| it.set_attribute(Text::new(name), value.into());
    /// Records the definition that this one was derived from.
    set_originating_definition, with_originating_definition(original: BeanDefinition) |it| it.originating = Some(original);
}

impl BeanDefinition {
    /// Makes it a bean of another annotated type. Its name, its values and its other settings stay.
    pub fn set_type<T: Send + Sync + 'static>(&mut self) {
        self.change_class(Class::of(const { &TypeKey::of::<T>() }));
    }

    /// Like [`set_type`](Self::set_type), for the type with that Rust path or declared `class`.
    pub fn set_class(&mut self, class: impl AsRef<str>) {
        self.change_class(Class::Named(class.as_ref().into()));
    }

    fn change_class(&mut self, class: Class) {
        let (place, was_function) = (
            self.settings().place.clone().or_else(|| Some(self.as_declared()?.location().into())),
            self.as_declared().is_some_and(|it| it.method.is_some()),
        );
        let settings = self.settings_mut();
        settings.place = place;
        // These belonged to the `#[bean]` function, which no longer makes it.
        if was_function {
            (settings.factory_bean, settings.init_method, settings.destroy_method) =
                (None, None, None);
        }
        self.class = class;
    }

    /// Takes a property away, so that its point is filled as if it had never been set.
    pub fn remove_property(&mut self, name: &str) -> Option<BeanValue> {
        self.unassign(&Target::Property(Text::new(name)))
    }

    /// Takes away the argument that was given for that index.
    pub fn remove_arg(&mut self, index: usize) -> Option<BeanValue> {
        self.unassign(&Target::ArgumentAt(index))
    }

    fn unassign(&mut self, target: &Target) -> Option<BeanValue> {
        let assignments = &mut self.settings_mut().assignments;
        let position =
            assignments.iter().position(|assignment| assignment.target.overlaps(target))?;
        Some(assignments.remove(position).value)
    }

    /// Takes an attribute away.
    pub fn remove_attribute(&mut self, name: &str) -> Option<AttributeValue> {
        let attributes = &mut self.settings_mut().attributes;
        let position = attributes.iter().position(|(key, _)| **key == *name)?;
        Some(attributes.remove(position).1)
    }
}
