//! `util:list`, `util:set`, `util:map` and `util:properties`.

use std::collections::{BTreeMap, BTreeSet};
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::Arc;

use super::beans::Defaults;
use super::document::{Element, Result};
use super::loader::Loader;
use crate::definition::{
    Assignment, BeanDefinition, BeanOrigin, BeanValue, Class, Supplier, SupplierKind, Target,
};
use crate::env::FromValue;
use crate::env::file::read_pairs;
use crate::registry::glue::{built, point, value_need};
use crate::registry::{Point, PointKind, Source};
use crate::support::{Text, TypeKey};

const ITEMS: &str = "items";

/// The bean that a collection of plain text is.
struct Plain<C>(PhantomData<C>);

impl<C: FromValue + Send + Sync + 'static> Plain<C> {
    const POINTS: &[Point] = &[Point {
        source: Source::Required,
        ..point(ITEMS, 0, PointKind::Parameter, value_need::<C, C>())
    }];

    fn class() -> Class {
        Class::Supplier(Arc::new(Supplier {
            kind: SupplierKind::Collection,
            product: TypeKey::of::<C>(),
            points: Self::POINTS,
            is_async: false,
            call: Box::new(|supply| built(C::from_value(supply.value())?)),
        }))
    }
}

impl Loader<'_> {
    /// A reference to it stands for its items, so it suits any collection type. If they are all
    /// text it is also a bean; otherwise it has no one Rust type, and is abstract.
    pub(super) fn collection_bean(
        &mut self,
        element: Element<'_>,
        defaults: &Defaults<'_>,
    ) -> Result<BeanDefinition> {
        let value = self.collection(element, defaults)?;
        let class = match element.kind().1 {
            "list" => Plain::<Vec<String>>::class(),
            "set" => Plain::<BTreeSet<String>>::class(),
            _ => Plain::<BTreeMap<String, String>>::class(),
        };
        let entries = value.as_map().into_iter().flatten().flat_map(|(key, value)| [key, value]);
        let is_text = entries
            .chain(value.as_list().into_iter().flatten())
            .all(|part| part.as_str().is_some());

        let mut definition = BeanDefinition::bare(class, BeanOrigin::Xml)
            .placed(element.place())
            .with_abstract(!is_text)
            .with_lazy(defaults.lazy);
        definition.settings_mut().scope = element.word("scope").map(Text::new);
        definition.settings_mut().assign(Assignment {
            target: Target::Property(Text::new_static(ITEMS)),
            value,
            place: element.place(),
        });
        Ok(definition)
    }

    /// The Rust type of the point decides what a collection becomes, so the class names are not read.
    pub(super) fn collection(
        &mut self,
        element: Element<'_>,
        defaults: &Defaults<'_>,
    ) -> Result<BeanValue> {
        match element.kind().1 {
            "list" | "set" => {
                self.check(element, &["id", "scope", "value-type", "list-class", "set-class"]);
                Ok(self.list(element, defaults))
            }
            "map" => {
                self.check(element, &["id", "scope", "key-type", "value-type", "map-class"]);
                Ok(self.map(element, defaults))
            }
            _ => {
                self.check(
                    element,
                    &[
                        "id",
                        "scope",
                        "value-type",
                        "location",
                        "local-override",
                        "ignore-resource-not-found",
                    ],
                );
                let local = self.props(element);
                let mut loaded = Vec::new();
                for path in self.locations(element)? {
                    let pairs = read_pairs(&path).map_err(|problem| {
                        problem.fact(format_args!("named at {}", element.place()))
                    })?;
                    loaded.extend(pairs.into_iter().map(|(key, text, _)| (key, text)));
                }
                let [weaker, stronger] = if element.flag("local-override")? == Some(true) {
                    [loaded, local]
                } else {
                    [local, loaded]
                };
                Ok(BeanValue::map(weaker.into_iter().chain(stronger)))
            }
        }
    }

    /// The files of a `location` attribute, without those that may be missing and are.
    pub(super) fn locations(&self, element: Element<'_>) -> Result<Vec<PathBuf>> {
        let may_be_missing = element.flag("ignore-resource-not-found")? == Some(true);
        let locations =
            element.word("location").into_iter().flat_map(|list| list.split(',')).map(str::trim);
        let paths = locations
            .map(|location| self.resources(element, location))
            .collect::<Result<Vec<_>>>()?;
        Ok(paths.into_iter().flatten().filter(|path| !may_be_missing || path.exists()).collect())
    }
}
