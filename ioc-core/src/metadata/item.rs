use std::fmt;

use super::{Annotation, AnnotationAttributes};
use crate::error::Location;
use crate::support::{PushAll, ToVec, TypeKey};

/// Describes one annotated struct, impl block or free function.
#[doc(hidden)]
#[allow(missing_debug_implementations)]
pub struct ItemMetadata {
    pub ty: TypeKey,
    pub module_path: &'static str,
    pub location: Location<'static>,
    pub annotations: &'static [AnnotationAttributes],
    pub fields: &'static [FieldMetadata],
    pub methods: &'static [MethodMetadata],
}

/// Describes an annotated type: its struct and all its annotated impl blocks, wherever they are.
///
/// ```
/// use ioc_core::prelude::*;
///
/// #[controller("users")]
/// struct UserController;
///
/// let context = ApplicationContext::builder().register::<UserController>().build()?;
/// let metadata = context.bean_definition("users")?.metadata().unwrap();
/// assert!(metadata.has_annotation("component"));
/// let name = metadata.annotation("controller").and_then(|a| a.get("value"));
/// assert_eq!(name.and_then(AttributeValue::as_str), Some("users"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub struct AnnotationMetadata {
    pub(crate) main: &'static ItemMetadata,
    pub(crate) others: Vec<&'static ItemMetadata>,
    /// What its beans are offered as, beside their own type.
    pub(crate) offered: Vec<&'static TypeKey>,
}

/// Describes a field of an annotated struct.
pub struct FieldMetadata {
    name: &'static str,
    pub(crate) line: u32,
    type_name: fn() -> &'static str,
    annotations: &'static [AnnotationAttributes],
}

/// Describes a function that has an annotation, or a method that an interceptor is asked about.
pub struct MethodMetadata {
    name: &'static str,
    location: Location<'static>,
    annotations: &'static [AnnotationAttributes],
    /// Those of the method in the trait that it implements.
    inherited: &'static [AnnotationAttributes],
}

#[doc(hidden)]
pub const fn location(file: &'static str, line: u32) -> Location<'static> {
    Location::new(file, line)
}

#[doc(hidden)]
pub const fn field<T: ?Sized>(
    name: &'static str,
    line: u32,
    annotations: &'static [AnnotationAttributes],
) -> FieldMetadata {
    FieldMetadata { name, line, type_name: std::any::type_name::<T>, annotations }
}

#[doc(hidden)]
pub const fn method(
    name: &'static str,
    location: Location<'static>,
    annotations: &'static [AnnotationAttributes],
) -> MethodMetadata {
    MethodMetadata { name, location, annotations, inherited: &[] }
}

impl AnnotationMetadata {
    /// The type's name, as [`std::any::type_name`] gives it.
    pub fn type_name(&self) -> &'static str {
        self.main.ty.name()
    }

    /// The module in which the type is annotated.
    pub fn module_path(&self) -> &'static str {
        self.main.module_path
    }

    /// Where the type is annotated.
    pub fn location(&self) -> Location<'static> {
        self.main.location
    }

    /// Whether the type is offered as a `T`, such as a `dyn Trait`: by `provides`, or by an annotated impl.
    pub fn provides<T: ?Sized + 'static>(&self) -> bool {
        let wanted = TypeKey::of::<T>();
        // A trait that lacks `Send + Sync` is offered only with them.
        self.offered.iter().any(|ty| {
            **ty == wanted
                || ty.name().strip_prefix(wanted.name()).is_some_and(|rest| rest.starts_with(" + "))
        })
    }

    /// The paths of the traits that it [provides](Self::provides), such as `app::Mailer`.
    pub fn trait_names(&self) -> impl Iterator<Item = &'static str> + use<> {
        let mut names = Vec::new();
        for mut name in self.offered.iter().filter_map(|ty| ty.name().strip_prefix("dyn ")) {
            while let Some(rest) = [" + core::marker::Send", " + core::marker::Sync"]
                .iter()
                .find_map(|marker| name.strip_suffix(marker))
            {
                name = rest;
            }
            names.push_all((!names.contains(&name)).then_some(name));
        }
        names.into_iter()
    }

    /// The fields of the struct, if it is annotated.
    pub fn fields(&self) -> impl Iterator<Item = &'static FieldMetadata> {
        self.items().flat_map(|item| item.fields)
    }

    /// The functions that have an annotation.
    pub fn methods(&self) -> impl Iterator<Item = &'static MethodMetadata> {
        self.items().flat_map(|item| item.methods).filter(|method| !method.annotations.is_empty())
    }

    /// The direct annotations, in source order: the struct's, then those that its impls add.
    pub fn annotations(&self) -> impl Iterator<Item = &'static AnnotationAttributes> {
        let all = move || self.items().flat_map(|item| item.annotations).enumerate();
        // A bare stereotype on an impl only ties the impl to its type.
        let repeats = move |index, annotation: &AnnotationAttributes| {
            index >= self.main.annotations.len()
                && annotation.iter().next().is_none()
                && all().take(index).any(|(_, earlier)| earlier.name() == annotation.name())
        };
        all().filter(move |(index, annotation)| !repeats(*index, annotation)).map(|(_, kept)| kept)
    }

    fn items(&self) -> impl Iterator<Item = &'static ItemMetadata> {
        [self.main].into_iter().chain(self.others.iter().copied())
    }
}

impl FieldMetadata {
    /// The field's name, or its index in a tuple struct.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The name of the field's type, as [`std::any::type_name`] gives it.
    pub fn type_name(&self) -> &'static str {
        (self.type_name)()
    }

    /// The direct annotations, in source order.
    pub fn annotations(&self) -> impl Iterator<Item = &'static AnnotationAttributes> {
        self.annotations.iter()
    }
}

impl MethodMetadata {
    /// The function's name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Where the function is written.
    pub fn location(&self) -> Location<'static> {
        self.location
    }

    /// The direct annotations, in source order. An interceptor sees the impl's, and then the trait's.
    pub fn annotations(&self) -> impl Iterator<Item = &'static AnnotationAttributes> {
        self.annotations.iter().chain(self.inherited)
    }

    /// This method of a trait, as an impl has it.
    #[cfg(feature = "intercept")]
    pub(crate) fn implemented_by(&self, own: Option<&Self>) -> Self {
        let (location, annotations) =
            own.map_or((self.location, &[][..]), |own| (own.location, own.annotations));
        Self { name: self.name, location, annotations, inherited: self.annotations }
    }
}

macro_rules! annotation_queries {
    ($($metadata:ident by $name:ident),+) => {$(
        impl $metadata {
            /// Whether an annotation of that name is present, directly or as a meta-annotation.
            pub fn has_annotation(&self, name: &str) -> bool {
                self.annotation(name).is_some()
            }

            /// The first annotation of that name: a direct one, or else a meta-annotation.
            pub fn annotation(&self, name: &str) -> Option<&'static AnnotationAttributes> {
                self.all_annotations().into_iter().find(|annotation| annotation.name() == name)
            }

            pub(crate) fn all_annotations(&self) -> Vec<&'static AnnotationAttributes> {
                AnnotationAttributes::with_meta(self.annotations())
            }

            /// The first constant of type `A`: a direct one, or else a meta-annotation.
            pub fn get<A: Annotation>(&self) -> Option<&'static A> {
                // An interceptor asks on every call, and a direct one takes no allocation to find.
                self.annotations().find_map(AnnotationAttributes::downcast_ref).or_else(|| self.get_all().next())
            }

            /// Every constant of type `A`, the direct ones first.
            pub fn get_all<A: Annotation>(&self) -> impl Iterator<Item = &'static A> {
                self.all_annotations().into_iter().filter_map(AnnotationAttributes::downcast_ref)
            }
        }

        impl fmt::Debug for $metadata {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($metadata))
                    .field(stringify!($name), &self.$name())
                    .field("annotations", &self.annotations().to_vec())
                    .finish_non_exhaustive()
            }
        }
    )+};
}

annotation_queries!(AnnotationMetadata by type_name, FieldMetadata by name, MethodMetadata by name);
