use std::any::Any;
use std::fmt;
use std::sync::OnceLock;

use super::AttributeValue;

type Attribute = (&'static str, AttributeValue);

/// A type whose constants can be attached to items with `#[annotate(..)]`.
///
/// Implement it with [`#[derive(Annotation)]`](macro@crate::Annotation).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an annotation",
    note = "put `#[derive(Annotation)]` on `{Self}`"
)]
pub trait Annotation: Any + Send + Sync {
    #[doc(hidden)]
    fn __name(&self) -> &'static str;
    #[doc(hidden)]
    fn __attributes(&self) -> Vec<(&'static str, Option<AttributeValue>)>;
    #[doc(hidden)]
    fn __meta(&self) -> &'static [AnnotationAttributes];
}

/// One annotation on an item: its name and its arguments. Displays as it would be written.
pub struct AnnotationAttributes(Repr);

enum Repr {
    BuiltIn {
        name: &'static str,
        attributes: &'static [Attribute],
        meta: &'static [AnnotationAttributes],
    },
    Own(&'static OwnAnnotation),
}

/// A constant given to `#[annotate]`. Its fields are listed on first use.
#[doc(hidden)]
#[allow(missing_debug_implementations)]
pub struct OwnAnnotation {
    pub value: &'static dyn Annotation,
    pub attributes: OnceLock<Vec<Attribute>>,
}

/// A bare `#[component]`, which is also what every other bare stereotype carries.
pub static COMPONENT: &[AnnotationAttributes] = &[built_in("component", &[], &[])];

#[doc(hidden)]
pub const fn built_in(
    name: &'static str,
    attributes: &'static [Attribute],
    meta: &'static [AnnotationAttributes],
) -> AnnotationAttributes {
    AnnotationAttributes(Repr::BuiltIn { name, attributes, meta })
}

#[doc(hidden)]
pub const fn own(annotation: &'static OwnAnnotation) -> AnnotationAttributes {
    AnnotationAttributes(Repr::Own(annotation))
}

impl AnnotationAttributes {
    /// The name, such as `controller`. One's own annotation has its type's name in snake case.
    pub fn name(&self) -> &'static str {
        match self.0 {
            Repr::BuiltIn { name, .. } => name,
            Repr::Own(own) => own.value.__name(),
        }
    }

    /// The argument of that name. A lone argument, and a bean's name, are under `"value"`.
    pub fn get(&self, name: &str) -> Option<&AttributeValue> {
        self.iter().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// The arguments, in the order they were written.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &AttributeValue)> {
        let attributes = match self.0 {
            Repr::BuiltIn { attributes, .. } => attributes,
            Repr::Own(own) => own.attributes.get_or_init(|| {
                let fields = own.value.__attributes().into_iter();
                fields.filter_map(|(name, value)| Some((name, value?))).collect()
            }),
        };
        attributes.iter().map(|(name, value)| (*name, value))
    }

    /// The constant behind this annotation, if it is an `A`.
    pub fn downcast_ref<A: Annotation>(&self) -> Option<&'static A> {
        match self.0 {
            Repr::Own(own) => (own.value as &dyn Any).downcast_ref(),
            Repr::BuiltIn { .. } => None,
        }
    }

    fn meta(&self) -> &'static [Self] {
        match self.0 {
            Repr::BuiltIn { meta, .. } => meta,
            Repr::Own(own) => own.value.__meta(),
        }
    }

    /// The direct annotations, then their meta-annotations, nearest first.
    pub(super) fn with_meta(direct: impl Iterator<Item = &'static Self>) -> Vec<&'static Self> {
        let mut all: Vec<_> = direct.collect();
        let mut next = 0;
        while let Some(annotation) = all.get(next) {
            for meta in annotation.meta() {
                // An annotation may carry itself.
                if !all.iter().any(|seen| std::ptr::eq(*seen, meta)) {
                    all.push(meta);
                }
            }
            next += 1;
        }
        all
    }
}

impl fmt::Display for AnnotationAttributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        let mut attributes = self.iter().peekable();
        let mut separator = "(";
        while let Some((name, value)) = attributes.next() {
            f.write_str(std::mem::replace(&mut separator, ", "))?;
            if name != "value" {
                write!(f, "{name} = ")?;
            }
            write!(f, "{value:?}{}", if attributes.peek().is_none() { ")" } else { "" })?;
        }
        Ok(())
    }
}

/// Shows the name alone: the arguments of `#[value]` may hold a secret's default.
impl fmt::Debug for AnnotationAttributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#[{}]", self.name())
    }
}
