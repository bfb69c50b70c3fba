use std::any::Any;
use std::fmt;
use std::sync::OnceLock;

use super::AttributeValue;
use super::carrier::Aliased;
use crate::support::{HIDDEN, ToVec, holds_secret, looks_secret};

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
    /// A `&'static [registry::Modifier]`, which this stage cannot name.
    #[doc(hidden)]
    fn __carries(&self) -> &'static dyn Any;
    /// The `registry::Part`s that what it carries needs.
    #[doc(hidden)]
    fn __parts(&self) -> &'static [Option<&'static (dyn Any + Sync)>];
    #[doc(hidden)]
    fn __aliases(&self) -> Vec<Aliased>;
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
                fields.filter_map(|(name, value)| Some((name, value?))).to_vec()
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

    /// The constant, unless the annotation is built in.
    pub(crate) fn constant(&self) -> Option<&'static dyn Annotation> {
        if let Repr::Own(own) = self.0 { Some(own.value) } else { None }
    }

    pub(crate) fn meta(&self) -> &'static [Self] {
        match self.0 {
            Repr::BuiltIn { meta, .. } => meta,
            Repr::Own(own) => own.value.__meta(),
        }
    }

    /// The direct annotations, then their meta-annotations, nearest first.
    pub(super) fn with_meta(direct: impl Iterator<Item = &'static Self>) -> Vec<&'static Self> {
        let mut all = direct.to_vec();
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

impl AnnotationAttributes {
    fn write(
        &self,
        f: &mut fmt::Formatter<'_>,
        is_hidden: impl Fn(&str, &AttributeValue) -> bool,
    ) -> fmt::Result {
        f.write_str(self.name())?;
        let mut attributes = self.iter().peekable();
        let mut separator = "(";
        while let Some((name, value)) = attributes.next() {
            f.write_str(std::mem::replace(&mut separator, ", "))?;
            if name != "value" {
                write!(f, "{name} = ")?;
            }
            if is_hidden(name, value) {
                f.write_str(HIDDEN)?
            } else {
                write!(f, "{value:?}")?
            }
            f.write_str(if attributes.peek().is_none() { ")" } else { "" })?;
        }
        Ok(())
    }
}

impl fmt::Display for AnnotationAttributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, |_, _| false)
    }
}

/// Shows the arguments, less any that seems to be a secret, such as the default of a password.
impl fmt::Debug for AnnotationAttributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_about_a_secret = self.get("value").is_some_and(|key| looks_secret(&key.to_string()));
        f.write_str("#[")?;
        self.write(f, |name, value| {
            let is_named_so = looks_secret(name) && name != "key";
            holds_secret(&value.to_string())
                || is_named_so
                || (name == "having_value" && is_about_a_secret)
        })?;
        f.write_str("]")
    }
}
