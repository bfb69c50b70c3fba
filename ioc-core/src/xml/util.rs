//! `util:list`, `util:set`, `util:map` and `util:properties`.

use std::collections::{BTreeMap, BTreeSet};
use std::marker::PhantomData;
use std::sync::Arc;

use super::defaults::Defaults;
use super::document::{Element, Result};
use super::loader::Loader;
use super::value::collection;
use crate::definition::{
    Assignment, BeanDefinition, BeanOrigin, Class, Supplier, SupplierKind, Target,
};
use crate::env::FromValue;
use crate::registry::inference::{built, point, value_need};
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

/// A reference to it stands for its items, so it suits any collection type. If they are all
/// text it is also a bean; otherwise it has no one Rust type, and is abstract.
pub(super) fn collection_bean(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    defaults: &Defaults<'_>,
) -> Result<BeanDefinition> {
    let value = collection(loader, element, defaults)?;
    let class = match element.kind().1 {
        "list" => Plain::<Vec<String>>::class(),
        "set" => Plain::<BTreeSet<String>>::class(),
        _ => Plain::<BTreeMap<String, String>>::class(),
    };
    let entries = value.as_map().into_iter().flatten().flat_map(|(key, value)| [key, value]);
    let is_text =
        entries.chain(value.as_list().into_iter().flatten()).all(|part| part.as_str().is_some());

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
