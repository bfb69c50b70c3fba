//! Reads and sets the fields of a struct by name.

use std::any::{Any, type_name};
use std::fmt;

use crate::env::{ConfigValue, Environment};
use crate::error::{BoxError, ErrorKind, Problem, Result, wording};
use crate::support::{TypeKey, same_relaxed, short_type_name};

/// A struct whose fields a [`BeanWrapper`] can reach.
///
/// Implement it with [`#[derive(BeanProperties)]`](macro@crate::BeanProperties).
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no properties to reach by name",
    note = "put `#[derive(BeanProperties)]` on `{Self}`"
)]
pub trait BeanProperties: Any {
    #[doc(hidden)]
    fn __type(&self) -> TypeKey;
    #[doc(hidden)]
    fn __fields(&self) -> Vec<FieldRef<'_>>;
    #[doc(hidden)]
    fn __field_mut(&mut self, name: &str) -> Option<FieldMut<'_>>;
}

#[doc(hidden)]
#[allow(missing_debug_implementations)]
pub struct FieldRef<'a> {
    pub name: &'static str,
    pub ty: TypeKey,
    pub value: &'a dyn Any,
    pub nested: Option<&'a dyn BeanProperties>,
}

#[doc(hidden)]
#[allow(missing_debug_implementations)]
pub enum FieldMut<'a> {
    Nested(&'a mut dyn BeanProperties),
    /// With the way to assign text to it, if its type has one.
    Plain(&'a mut dyn Any, Option<Assign>),
}

#[doc(hidden)]
pub type Assign = fn(&mut dyn Any, &ConfigValue) -> Result<(), BoxError>;

/// Reads and sets fields by path, and converts text to their types as `#[value]` does.
///
/// ```
/// use ioc_core::prelude::*;
///
/// #[derive(Default, BeanProperties)]
/// struct Address { city: String }
///
/// #[derive(Default, BeanProperties)]
/// struct Customer { age: u8, #[property(nested)] address: Address }
///
/// let mut customer = Customer::default();
/// let mut wrapper = BeanWrapper::new(&mut customer);
/// wrapper.set("address.city", "Oslo")?;
/// wrapper.set("age", "41")?;
/// assert_eq!(*wrapper.get::<u8>("age")?, 41);
/// assert!(wrapper.properties().eq(["age", "address.city"]));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub struct BeanWrapper<'a>(&'a mut dyn BeanProperties);

impl<'a> BeanWrapper<'a> {
    /// Wraps a value for as long as the wrapper is used.
    pub fn new(value: &'a mut dyn BeanProperties) -> Self {
        Self(value)
    }

    /// The field at a path such as `address.city`. Names match in snake, kebab and camel case.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` for an unknown path, or `TypeMismatch`.
    pub fn get<T: 'static>(&self, path: &str) -> Result<&T> {
        let (_, field) = self.find(path)?;
        Ok(field.value.downcast_ref().ok_or_else(|| {
            let wanted = short_type_name(type_name::<T>());
            Problem::new(
                ErrorKind::TypeMismatch,
                format_args!("the property `{path}` is a `{}`, not a `{wanted}`", field.ty),
            )
        })?)
    }

    /// Converts the text of `value` and assigns it. On an error the field keeps its value.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` for an unknown path, or `Conversion`.
    pub fn set(&mut self, path: &str, value: impl fmt::Display) -> Result<()> {
        let (names, FieldRef { ty, .. }) = self.find(path)?;
        let mut field = Some(FieldMut::Nested(self.0));
        for name in names {
            field = if let Some(FieldMut::Nested(owner)) = field {
                owner.__field_mut(name)
            } else {
                None
            };
        }
        let assign = |value: &ConfigValue| match field {
            Some(FieldMut::Plain(target, Some(assign))) => assign(target, value),
            _ => Err("the type implements neither `FromValue` nor `FromStr`".into()),
        };
        let converted = Environment::default().resolver(path).convert(
            &value.to_string().into(),
            ty.name(),
            assign,
        );
        Ok(converted.map_err(|problem| {
            problem.fact(format_args!("for the property `{path}` of `{}`", self.0.__type()))
        })?)
    }

    /// The path of every field that is not nested, depth first.
    pub fn properties(&self) -> impl Iterator<Item = String> + use<> {
        fn paths(owner: &dyn BeanProperties) -> Vec<String> {
            let of_field = |FieldRef { name, nested, .. }| match nested {
                Some(nested) => {
                    paths(nested).into_iter().map(|rest| format!("{name}.{rest}")).collect()
                }
                None => vec![name.to_owned()],
            };
            owner.__fields().into_iter().flat_map(of_field).collect()
        }
        paths(self.0).into_iter()
    }

    /// The field at a path, and the Rust names along the way.
    fn find(&self, path: &str) -> Result<(Vec<&'static str>, FieldRef<'_>), Problem> {
        let mut names = Vec::new();
        let mut field =
            FieldRef { name: "", ty: self.0.__type(), value: self.0, nested: Some(self.0) };
        for part in path.split('.') {
            let unknown = || {
                Problem::invalid(format_args!(
                    "`{}` has no property `{}`",
                    self.0.__type(),
                    wording::excerpt(path)
                ))
            };
            let owner = field.nested.ok_or_else(|| {
                unknown().help(format_args!(
                    "to reach into `{}`, mark it `#[property(nested)]`",
                    field.name
                ))
            })?;
            let mut fields = owner.__fields();
            let exact = fields.iter().position(|field| field.name == part);
            let found =
                exact.or_else(|| fields.iter().position(|field| same_relaxed(field.name, part)));
            field =
                fields.swap_remove(found.ok_or_else(|| {
                    unknown().suggest(part, fields.iter().map(|field| field.name))
                })?);
            names.push(field.name);
        }
        Ok((names, field))
    }
}

impl fmt::Debug for BeanWrapper<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BeanWrapper").field("type", &self.0.__type()).finish_non_exhaustive()
    }
}

#[doc(hidden)]
#[allow(missing_debug_implementations)]
pub(crate) mod macro_support {
    use std::fmt::Display;
    use std::marker::PhantomData;
    use std::str::FromStr;

    pub use super::{Assign, FieldMut, FieldRef};
    use crate::env::{FromValue, Parsed};

    /// `(&&&Converter::<T>::NEW).assigner()` takes the first impl that applies.
    pub struct Converter<T>(PhantomData<T>);

    impl<T> Converter<T> {
        pub const NEW: Self = Self(PhantomData);
    }

    pub trait Assigner {
        fn assigner(self) -> Option<Assign>;
    }

    fn store<T: 'static>(target: &mut dyn std::any::Any, value: T) {
        *target.downcast_mut().expect("the derive pairs each field with its own type") = value;
    }

    impl<T: FromValue + 'static> Assigner for &&&Converter<T> {
        fn assigner(self) -> Option<Assign> {
            Some(|target, value| T::from_value(value).map(|value| store(target, value)))
        }
    }

    impl<T: FromStr<Err: Display> + 'static> Assigner for &&Converter<T> {
        fn assigner(self) -> Option<Assign> {
            Some(|target, value| Parsed::<T>::from_value(value).map(|value| store(target, value.0)))
        }
    }

    impl<T> Assigner for &Converter<T> {
        fn assigner(self) -> Option<Assign> {
            None
        }
    }
}
