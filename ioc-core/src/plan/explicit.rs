//! Links a point to the value that a definition spells out for it.

use super::autowire::link_to;
use super::bean::{BeanId, Rule, Site};
use super::draft::Draft;
use super::faults::Cause;
use super::find::Find;
use super::index::Index;
use super::inner::add_inner;
use crate::definition::{BeanValue, ListKind, ValueKind};
use crate::env::{ConfigValue, MAX_NESTING, Resolver, ValueShape};
use crate::error::{ErrorKind, Problem};
use crate::registry::{Need, Shape, Source};
use crate::support::{Set, ToVec};

/// How many items one value may take in through references to collections.
const MAX_REFERENCED_ITEMS: usize = 1_000_000;

/// The state of spelling out one value.
struct Expansion<'e> {
    resolver: Resolver<'e>,
    referenced_items: usize,
}

pub(super) fn link_assigned(
    draft: &mut Draft<'_>,
    id: BeanId,
    site: Site,
    value: &BeanValue,
) -> Result<(), Cause> {
    let mut expansion = Expansion {
        resolver: draft.inputs.environment.resolver_for(&site.names()),
        referenced_items: 0,
    };
    match site.point.need {
        _ if value.is_null() && matches!(site.point.source, Source::Defaulted) => Ok(()),
        Need::Value(_, shape, _) => {
            let found = constant(draft, value, shape, &mut expansion, 0);
            let accepted = draft.wanted_by(site, |wanted| {
                wanted.accept(&expansion.resolver, found, value.as_str().is_some())
            });
            accepted
                .transpose()?
                .into_iter()
                .for_each(|value| draft.bean_mut(id).set_value(site, value));
            Ok(())
        }
        Need::Beans(Shape::Optional | Shape::List | Shape::Map, _) if value.is_null() => Ok(()),
        Need::Beans(shape @ (Shape::List | Shape::Map), _) => {
            link_collection(draft, id, site, shape, value, &mut expansion)
        }
        Need::Beans(..) => link_bean(draft, id, site, value, &mut expansion),
        Need::Name if value.as_str().is_some() => {
            let name = constant(draft, value, ValueShape::Text, &mut expansion, 0)?;
            draft.bean_mut(id).set_value(site, name);
            Ok(())
        }
        Need::Name | Need::Handle | Need::Binding(_) => {
            Err(mismatch(value, "what the container itself supplies").into())
        }
    }
}

fn referent(
    draft: &Draft<'_>,
    name: &str,
    expansion: &mut Expansion<'_>,
) -> Result<BeanId, Problem> {
    if name.contains("${") {
        draft.require(&expansion.resolver.text(name)?)
    } else {
        draft.require(name)
    }
}

fn link_bean(
    draft: &mut Draft<'_>,
    id: BeanId,
    site: Site,
    value: &BeanValue,
    expansion: &mut Expansion<'_>,
) -> Result<(), Cause> {
    match &value.kind {
        ValueKind::Reference(name) => {
            link_to(draft, id, site, referent(draft, name, expansion)?, Rule::Reference)
        }
        ValueKind::Bean(definition) => {
            let inner = add_inner(draft, id, definition.clone());
            link_to(draft, id, site, inner, Rule::InnerBean)
        }
        _ => Err(mismatch(value, "a bean").help("give a reference or an inner bean").into()),
    }
}

fn link_collection(
    draft: &mut Draft<'_>,
    id: BeanId,
    site: Site,
    shape: Shape,
    value: &BeanValue,
    expansion: &mut Expansion<'_>,
) -> Result<(), Cause> {
    let referenced =
        value.as_reference().map(|name| referent(draft, name, expansion)).transpose()?;
    let referenced =
        referenced.and_then(|target| draft.bean(target).definition.collection()).cloned();
    let value = referenced.as_ref().unwrap_or(value);
    let (items, is_set): (Vec<_>, _) = match (&value.kind, shape) {
        (ValueKind::List(kind, items), Shape::List) => {
            (items.iter().to_vec(), *kind == ListKind::Set)
        }
        (ValueKind::Reference(_) | ValueKind::Bean(_), Shape::List) => (vec![value], false),
        (ValueKind::Map(entries), Shape::Map) => {
            let keys =
                entries.iter().map(|(key, _)| key_text(key, expansion).map(ConfigValue::from));
            draft.bean_mut(id).set_value(site, ConfigValue::list(keys.collect::<Result<_, _>>()?));
            (entries.iter().map(|(_, value)| value).to_vec(), false)
        }
        (_, Shape::List) => return Err(mismatch(value, "a list of beans").into()),
        _ => return Err(mismatch(value, "a map of beans").into()),
    };

    let first = draft.bean(id).edges.len();
    let causes = items
        .into_iter()
        .filter_map(|item| link_bean(draft, id, site, item, expansion).err())
        .to_vec();
    if is_set {
        let mut seen = Set::default();
        let edges = &mut draft.bean_mut(id).edges;
        let unique = edges.drain(first..).filter(|edge| seen.insert(edge.target.bean)).to_vec();
        edges.extend(unique);
    }
    Cause::all(causes)
}

fn key_text(key: &BeanValue, expansion: &mut Expansion<'_>) -> Result<String, Problem> {
    expansion
        .resolver
        .text(key.as_str().ok_or_else(|| mismatch(key, "the key of a map, which is text"))?)
}

/// A value with its placeholders resolved and its references to collections followed.
fn constant(
    draft: &Draft<'_>,
    value: &BeanValue,
    shape: ValueShape,
    expansion: &mut Expansion<'_>,
    depth: usize,
) -> Result<ConfigValue, Problem> {
    if depth > MAX_NESTING || expansion.referenced_items > MAX_REFERENCED_ITEMS {
        let limits =
            format!("{MAX_NESTING} levels, or {MAX_REFERENCED_ITEMS} items taken in by reference");
        return Err(Problem::invalid(format_args!(
            "a collection holds itself, or goes past the limit of {limits}"
        )));
    }
    let part = |part, expansion: &mut Expansion<'_>| {
        constant(draft, part, ValueShape::Text, expansion, depth + 1)
    };
    match &value.kind {
        ValueKind::Null => Ok(ConfigValue::ABSENT),
        ValueKind::Text(text) => expansion.resolver.given(text, shape),
        ValueKind::BeanName(name) => {
            let name = expansion.resolver.text(name)?;
            draft.require(&name).map(|_| name.into())
        }
        ValueKind::List(kind, items) => {
            let mut items =
                items.iter().map(|item| part(item, expansion)).collect::<Result<Vec<_>, _>>()?;
            if *kind == ListKind::Set {
                let mut seen = Set::default();
                items.retain(|item| seen.insert(item.clone()));
            }
            Ok(ConfigValue::list(items))
        }
        ValueKind::Map(entries) => {
            let entry = |(key, value)| {
                let key = key_text(key, expansion)?;
                expansion.resolver.under(&key);
                Ok((key, part(value, expansion)?))
            };
            entries
                .iter()
                .map(|(key, value)| (key, value))
                .map(entry)
                .collect::<Result<_, _>>()
                .map(ConfigValue::map)
        }
        ValueKind::Reference(name)
            if let Some(items) =
                draft.bean(referent(draft, name, expansion)?).definition.collection() =>
        {
            expansion.referenced_items += items.size();
            part(items, expansion)
        }
        ValueKind::Reference(_) | ValueKind::Bean(_) => {
            Err(mismatch(value, "a plain value").help("to take a bean, make the field an `Arc<_>`"))
        }
    }
}

fn mismatch(value: &BeanValue, wanted: &str) -> Problem {
    Problem::new(
        ErrorKind::TypeMismatch,
        format_args!("{} cannot stand for {wanted}", value.noun()),
    )
}
