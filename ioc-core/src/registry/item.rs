//! The static data that one annotated item leaves behind.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::any::Any;

use super::{ConditionContext, EntryPoint, Factory, Import, Listener, Method, View};
use crate::env::Environment;
use crate::metadata::AnnotationMetadata;
use crate::metadata::macro_support::ItemMetadata;
use crate::support::TypeKey;

/// A table of functions that belongs to a later stage, which this one cannot name. See `parts`.
pub type Part = &'static (dyn Any + Sync);

/// An annotated struct, impl block, free function or trait; or one listed instance of a generic one.
pub struct Item {
    pub metadata: ItemMetadata,
    /// Orders the items on one line: the column, then the place in a `for(..)` list.
    pub position: (u32, u16),
    pub kind: ItemKind,
    /// False for `#[injectable]`.
    pub scanned: bool,
    pub default_name: &'static str,
    pub doc: &'static str,
    /// How a struct is built from its fields.
    pub from_fields: Option<&'static Factory>,
    pub modifiers: &'static [Modifier],
    pub members: &'static [Member],
    /// One that depends on a type is `None` where that type needs none.
    pub parts: &'static [Option<Part>],
}

impl Item {
    pub(crate) fn constructor(&self) -> Option<&'static Factory> {
        self.members.iter().find_map(|member| {
            if let Member::Constructor(factory) = *member { Some(factory) } else { None }
        })
    }

    pub(super) fn has_own_annotations(&self) -> bool {
        self.metadata.annotations.iter().any(|annotation| annotation.constant().is_some())
    }

    pub(super) fn is_plain(&self) -> bool {
        self.modifiers.is_empty()
            && self.members.iter().all(|member| matches!(member, Member::Constructor(_)))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum ItemKind {
    Struct,
    Impl,
    TraitImpl,
    Function,
    /// An `#[interceptable]` one. It is no part of any component.
    Trait,
}

/// What an annotation says about the bean that it stands on.
pub enum Modifier {
    Name(&'static str),
    Alias(&'static str),
    Class(&'static str),
    Provides(&'static [View]),
    Primary,
    Fallback,
    Decorator,
    Scope(&'static str),
    Lazy(bool),
    Qualifier(&'static str),
    Order(i32),
    DependsOn(&'static str),
    Role(BeanRole),
    Description(&'static str),
    AutowireCandidate(bool),
    InitMethod(&'static str),
    DestroyMethod(&'static str),
    Condition(Test),
    Import(TypeKey),
    Selector(fn(&AnnotationMetadata, &Environment) -> Vec<Import>),
    /// Holds a `definition::Registrar`, which this stage cannot name.
    Registrar(&'static (dyn Any + Sync)),
    /// A module path as written, and the module that it was written in.
    Scan(&'static str, &'static str),
    ScanOwnModule,
    ScanOf(TypeKey),
}

pub enum Test {
    /// Any one of these profile expressions.
    Profile(&'static [&'static str]),
    Property {
        key: &'static str,
        having_value: Option<&'static str>,
        match_if_missing: bool,
    },
    Class {
        path: &'static str,
        linked: bool,
    },
    Custom(TypeKey, fn(&ConditionContext<'_>) -> bool),
    Bean(TypeKey),
    /// With no type, the bean's own and those it provides.
    MissingBean(Option<TypeKey>),
}

impl Test {
    pub(crate) fn is_about_beans(&self) -> bool {
        matches!(self, Self::Bean(_) | Self::MissingBean(_))
    }
}

/// A function that an impl block contributes to its type.
pub enum Member {
    Constructor(&'static Factory),
    Bean(&'static BeanMethod),
    Setter(&'static Method),
    PostConstruct(&'static Method),
    PreDestroy(&'static Method),
    Listener(&'static Listener),
    Entry(&'static EntryPoint),
    CallableMethod(&'static Method),
    CallableFactory(&'static Factory),
    /// What a `FactoryBean` makes, and whether it makes it only once.
    Product(&'static Factory, bool),
}

/// A `#[bean]` function.
pub struct BeanMethod {
    pub factory: Factory,
    pub doc: &'static str,
    pub modifiers: &'static [Modifier],
    /// The methods that its `init` and `destroy` arguments name.
    pub callables: &'static [Method],
    /// The free functions that its body calls, and the types that it names.
    pub calls: &'static [&'static str],
    pub types: &'static [&'static str],
}

/// Whom a bean is for. It informs tools and changes no wiring.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BeanRole {
    /// A major part of the application.
    #[default]
    Application,
    /// A supporting part of some larger configuration.
    Support,
    /// Background machinery of a library.
    Infrastructure,
}
