//! The elements that stand for values.

use super::defaults::Defaults;
use super::document::{Element, Result};
use super::loader::Loader;
use crate::definition::{BeanValue, ValueKind};
use crate::support::Text;

const VALUES: [&str; 10] =
    ["value", "ref", "idref", "null", "bean", "list", "array", "set", "map", "props"];

/// The one value of an element: from an attribute with text, one with a reference, or a child.
pub(super) fn sole_value(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    text: &str,
    reference: &str,
    defaults: &Defaults<'_>,
) -> Result<BeanValue> {
    let children: Vec<_> = element
        .children()
        .filter(|child| !matches!(child.kind(), ("beans", "meta" | "key")))
        .collect();
    exactly_one(loader, element, [text, reference], &children, defaults)
}

fn exactly_one(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    [text, reference]: [&str; 2],
    children: &[Element<'_>],
    defaults: &Defaults<'_>,
) -> Result<BeanValue> {
    match (element.attribute(text), element.attribute(reference), children) {
        (Some(text), None, []) => Ok(text.into()),
        (None, Some(_), []) => element.required(reference).map(BeanValue::reference),
        (None, None, [child]) => value(loader, *child, defaults),
        _ => Err(element.fault(format_args!(
            "needs exactly one of `{text}`, `{reference}`, or an element that gives the {text}"
        ))),
    }
}

fn value(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    defaults: &Defaults<'_>,
) -> Result<BeanValue> {
    let mut value = match element.kind() {
        ("beans", "value") => return plain_text(loader, element, &["type"]).map(Into::into),
        ("beans", "null") => {
            loader.check_empty(element, &[]);
            return Ok(BeanValue::null());
        }
        ("beans", "ref" | "idref") => return reference(loader, element),
        ("beans", "bean") => {
            return Ok(BeanValue::bean((defaults.read_bean)(loader, element, defaults)));
        }
        ("util", "list" | "set" | "map" | "properties") => {
            return collection(loader, element, defaults);
        }
        ("beans", "list" | "array" | "set") => {
            loader.check(element, &["value-type", "merge"]);
            list(loader, element, defaults)
        }
        ("beans", "map") => {
            loader.check(element, &["key-type", "value-type", "merge"]);
            map(loader, element, defaults)
        }
        ("beans", "props") => {
            loader.check(element, &["value-type", "merge"]);
            BeanValue::map(props(loader, element))
        }
        _ => return Err(element.unexpected(&VALUES)),
    };
    value.merges = element.flag("merge")?.unwrap_or(defaults.merge);
    Ok(value)
}

/// The Rust type of the point decides what a collection becomes, so the class names are not read.
pub(super) fn collection(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    defaults: &Defaults<'_>,
) -> Result<BeanValue> {
    match element.kind().1 {
        "list" | "set" => {
            loader.check(element, &["id", "scope", "value-type", "list-class", "set-class"]);
            Ok(list(loader, element, defaults))
        }
        "map" => {
            loader.check(element, &["id", "scope", "key-type", "value-type", "map-class"]);
            Ok(map(loader, element, defaults))
        }
        _ => {
            loader.check(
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
            let local = props(loader, element);
            let mut loaded = Vec::new();
            for path in loader.locations(element)? {
                let pairs = loader.properties(&path, element)?;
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

fn plain_text(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    attributes: &[&str],
) -> Result<String> {
    loader.check_text(element, attributes);
    match element.children().next() {
        Some(_) => {
            Err(element.fault("can hold only text").help("put markup in `<![CDATA[ .. ]]>`"))
        }
        None => Ok(element.text()),
    }
}

fn reference(loader: &mut Loader<'_>, element: Element<'_>) -> Result<BeanValue> {
    loader.check_empty(element, &["bean", "local", "parent"]);
    // Contexts have no parents, so the parent's file is read into the same one.
    let name = Text::new(
        element
            .word("local")
            .or(element.word("parent"))
            .map_or_else(|| element.required("bean"), Ok)?,
    );
    Ok(BeanValue::new(if element.kind().1 == "ref" {
        ValueKind::Reference(name)
    } else {
        ValueKind::BeanName(name)
    }))
}

/// Reads each child, and records the faults.
fn each<T>(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    read: impl Fn(&mut Loader<'_>, Element<'_>) -> Result<T>,
) -> Vec<T> {
    let read = |child| {
        let outcome = read(loader, child);
        loader.ok(outcome)
    };
    element.children().filter_map(read).collect()
}

pub(super) fn list(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    defaults: &Defaults<'_>,
) -> BeanValue {
    let items = each(loader, element, |loader, child| value(loader, child, defaults));
    if element.kind().1 == "set" { BeanValue::set(items) } else { BeanValue::list(items) }
}

pub(super) fn map(
    loader: &mut Loader<'_>,
    element: Element<'_>,
    defaults: &Defaults<'_>,
) -> BeanValue {
    BeanValue::map(each(loader, element, |loader, child| entry(loader, child, defaults)))
}

fn entry(
    loader: &mut Loader<'_>,
    entry: Element<'_>,
    defaults: &Defaults<'_>,
) -> Result<(BeanValue, BeanValue)> {
    if entry.kind() != ("beans", "entry") {
        return Err(entry.unexpected(&["entry"]));
    }
    loader.check(entry, &["key", "key-ref", "value", "value-ref", "value-type"]);
    if entry.attribute("value-type").is_some() && entry.attribute("value").is_none() {
        return Err(entry.fault("can have `value-type` only together with `value`"));
    }
    let keys: Vec<_> = entry.children().filter(|child| child.kind() == ("beans", "key")).collect();
    keys.iter().for_each(|&key| loader.check(key, &[]));
    let in_keys: Vec<_> = keys.iter().flat_map(Element::children).collect();
    Ok((
        exactly_one(loader, entry, ["key", "key-ref"], &in_keys, defaults)?,
        sole_value(loader, entry, "value", "value-ref", defaults)?,
    ))
}

pub(super) fn props(loader: &mut Loader<'_>, element: Element<'_>) -> Vec<(String, String)> {
    each(loader, element, |loader, prop| match prop.kind() {
        ("beans", "prop") => {
            let key =
                prop.attribute("key").ok_or_else(|| prop.fault("needs the attribute `key`"))?;
            Ok((key.to_owned(), plain_text(loader, prop, &["key"])?.trim().to_owned()))
        }
        _ => Err(prop.unexpected(&["prop"])),
    })
}
