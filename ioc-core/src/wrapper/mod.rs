//! Reads and sets the fields of a struct by name.

mod collection;
pub(crate) mod macro_support;
mod path;
mod reflect;

use std::any::{Any, type_name};
use std::fmt;

use path::{Hop, Route};
pub use reflect::BeanProperties;

use crate::env::Environment;
use crate::error::{ErrorKind, Problem, Result};
use crate::support::{ToVec, short_type_name};

/// Reads and sets fields by path, and converts text to their types as `#[value]` does.
///
/// A path such as `address.city`, `scores[0]` or `limits[key]` reaches into nested structs, lists
/// and maps. Names match in snake, kebab and camel case.
///
/// ```
/// use ioc_core::prelude::*;
///
/// #[derive(Default, BeanProperties)]
/// struct Address { city: String }
///
/// #[derive(Default, BeanProperties)]
/// struct Customer { age: u8, scores: Vec<u8>, #[property(nested)] address: Address }
///
/// let mut customer = Customer::default();
/// let mut wrapper = BeanWrapper::new(&mut customer);
/// wrapper.set("address.city", "Oslo")?;
/// wrapper.set("age", "41")?;
/// wrapper.set("scores[0]", 7)?;
/// assert_eq!(wrapper.property_type("scores[0]")?, "u8");
/// assert_eq!(*wrapper.get::<u8>("age")?, 41);
/// assert!(wrapper.properties().eq(["age", "scores", "address.city"]));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub struct BeanWrapper<'a>(&'a mut dyn BeanProperties);

impl<'a> BeanWrapper<'a> {
    /// Wraps a value for as long as the wrapper is used.
    pub fn new(value: &'a mut dyn BeanProperties) -> Self {
        Self(value)
    }

    /// The value at a path.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` for an unknown path, or `TypeMismatch`.
    pub fn get<T: 'static>(&self, path: &str) -> Result<&T> {
        let route = Route::new(self.0, path)?;
        Ok(route.value?.downcast_ref().ok_or_else(|| {
            let wanted = short_type_name(type_name::<T>());
            Problem::new(
                ErrorKind::TypeMismatch,
                format_args!("the property `{path}` is a `{}`, not a `{wanted}`", route.shape.ty),
            )
        })?)
    }

    /// The name of the type at a path, as [`type_name`] gives it. An item need not exist yet.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` for an unknown path.
    pub fn property_type(&self, path: &str) -> Result<&'static str> {
        Ok(Route::new(self.0, path)?.shape.ty.name())
    }

    /// Converts the text of `value` and assigns it. A map takes a new key, and a list the index
    /// just past its end. On an error nothing changes.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` for an unknown path, or `Conversion`.
    pub fn set(&mut self, path: &str, value: impl fmt::Display) -> Result<()> {
        let Route { hops, shape, value: present } = Route::new(self.0, path)?;
        let (absence, owner) = (present.err(), self.0.__type());
        let convert = |text: &_| {
            shape.convert.ok_or("the type implements neither `FromValue` nor `FromStr`")?(text)
        };
        let converted = Environment::default().resolver(path).convert(
            &value.to_string().into(),
            shape.ty.name(),
            convert,
        );
        let converted = converted.map_err(|problem| {
            problem.fact(format_args!("for the property `{path}` of `{owner}`"))
        })?;

        let (last, before) = hops.split_last().expect("a route has at least one hop");
        let holder =
            before.iter().try_fold(self.0 as &mut dyn Any, |holder, hop| hop.follow_mut(holder));
        let is_stored = holder.is_some_and(|holder| match (last, &absence) {
            (Hop::Item(items, key), Some(_)) => (items.add)(holder, key, converted),
            _ => last.follow_mut(holder).map(|place| (shape.store)(place, converted)).is_some(),
        });
        absence.filter(|_| !is_stored).map_or(Ok(()), |absence| Err(absence.into()))
    }

    /// The path of every field that is not nested, depth first. A collection counts as one.
    pub fn properties(&self) -> impl Iterator<Item = String> + use<> {
        fn paths(fields: Vec<reflect::Field>) -> Vec<String> {
            let of_field =
                |field: reflect::Field| match field.shapes[0].fields.filter(|_| field.is_nested) {
                    Some(nested) => paths(nested())
                        .into_iter()
                        .map(|rest| format!("{}.{rest}", field.name))
                        .to_vec(),
                    None => vec![field.name.to_owned()],
                };
            fields.into_iter().flat_map(of_field).to_vec()
        }
        paths(self.0.__fields()()).into_iter()
    }
}

impl fmt::Debug for BeanWrapper<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BeanWrapper").field("type", &self.0.__type()).finish_non_exhaustive()
    }
}
