//! The elements that stand for values.

use super::beans::Defaults;
use super::document::{Element, Result};
use super::loader::Loader;
use crate::definition::{BeanValue, ValueKind};
use crate::support::Text;

const VALUES: [&str; 10] =
    ["value", "ref", "idref", "null", "bean", "list", "array", "set", "map", "props"];

impl Loader<'_> {
    /// The one value of an element: from an attribute with text, one with a reference, or a child.
    pub(super) fn sole_value(
        &mut self,
        element: Element<'_>,
        text: &str,
        reference: &str,
        defaults: &Defaults<'_>,
    ) -> Result<BeanValue> {
        let children: Vec<_> = element
            .children()
            .filter(|child| !matches!(child.kind(), ("beans", "meta" | "key")))
            .collect();
        self.exactly_one(element, [text, reference], &children, defaults)
    }

    fn exactly_one(
        &mut self,
        element: Element<'_>,
        [text, reference]: [&str; 2],
        children: &[Element<'_>],
        defaults: &Defaults<'_>,
    ) -> Result<BeanValue> {
        match (element.attribute(text), element.attribute(reference), children) {
            (Some(text), None, []) => Ok(text.into()),
            (None, Some(_), []) => element.required(reference).map(BeanValue::reference),
            (None, None, [child]) => self.value(*child, defaults),
            _ => Err(element.fault(format_args!(
                "needs exactly one of `{text}`, `{reference}`, or an element that gives the {text}"
            ))),
        }
    }

    fn value(&mut self, element: Element<'_>, defaults: &Defaults<'_>) -> Result<BeanValue> {
        let mut value = match element.kind() {
            ("beans", "value") => return self.plain_text(element, &["type"]).map(Into::into),
            ("beans", "null") => {
                self.check_empty(element, &[]);
                return Ok(BeanValue::null());
            }
            ("beans", "ref" | "idref") => return self.reference(element),
            ("beans", "bean") => return Ok(BeanValue::bean(self.bean(element, defaults))),
            ("util", "list" | "set" | "map" | "properties") => {
                return self.collection(element, defaults);
            }
            ("beans", "list" | "array" | "set") => {
                self.check(element, &["value-type", "merge"]);
                self.list(element, defaults)
            }
            ("beans", "map") => {
                self.check(element, &["key-type", "value-type", "merge"]);
                self.map(element, defaults)
            }
            ("beans", "props") => {
                self.check(element, &["value-type", "merge"]);
                BeanValue::map(self.props(element))
            }
            _ => return Err(element.unexpected(&VALUES)),
        };
        value.merges = element.flag("merge")?.unwrap_or(defaults.merge);
        Ok(value)
    }

    fn plain_text(&mut self, element: Element<'_>, attributes: &[&str]) -> Result<String> {
        self.check_text(element, attributes);
        match element.children().next() {
            Some(_) => {
                Err(element.fault("can hold only text").help("put markup in `<![CDATA[ .. ]]>`"))
            }
            None => Ok(element.text()),
        }
    }

    fn reference(&mut self, element: Element<'_>) -> Result<BeanValue> {
        self.check_empty(element, &["bean", "local", "parent"]);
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
        &mut self,
        element: Element<'_>,
        read: impl Fn(&mut Self, Element<'_>) -> Result<T>,
    ) -> Vec<T> {
        let read = |child| {
            let outcome = read(self, child);
            self.ok(outcome)
        };
        element.children().filter_map(read).collect()
    }

    pub(super) fn list(&mut self, element: Element<'_>, defaults: &Defaults<'_>) -> BeanValue {
        let items = self.each(element, |loader, child| loader.value(child, defaults));
        if element.kind().1 == "set" { BeanValue::set(items) } else { BeanValue::list(items) }
    }

    pub(super) fn map(&mut self, element: Element<'_>, defaults: &Defaults<'_>) -> BeanValue {
        BeanValue::map(self.each(element, |loader, entry| loader.entry(entry, defaults)))
    }

    fn entry(
        &mut self,
        entry: Element<'_>,
        defaults: &Defaults<'_>,
    ) -> Result<(BeanValue, BeanValue)> {
        if entry.kind() != ("beans", "entry") {
            return Err(entry.unexpected(&["entry"]));
        }
        self.check(entry, &["key", "key-ref", "value", "value-ref", "value-type"]);
        if entry.attribute("value-type").is_some() && entry.attribute("value").is_none() {
            return Err(entry.fault("can have `value-type` only together with `value`"));
        }
        let keys: Vec<_> =
            entry.children().filter(|child| child.kind() == ("beans", "key")).collect();
        keys.iter().for_each(|&key| self.check(key, &[]));
        let in_keys: Vec<_> = keys.iter().flat_map(Element::children).collect();
        Ok((
            self.exactly_one(entry, ["key", "key-ref"], &in_keys, defaults)?,
            self.sole_value(entry, "value", "value-ref", defaults)?,
        ))
    }

    pub(super) fn props(&mut self, element: Element<'_>) -> Vec<(String, String)> {
        self.each(element, |loader, prop| match prop.kind() {
            ("beans", "prop") => {
                let key =
                    prop.attribute("key").ok_or_else(|| prop.fault("needs the attribute `key`"))?;
                Ok((key.to_owned(), loader.plain_text(prop, &["key"])?.trim().to_owned()))
            }
            _ => Err(prop.unexpected(&["prop"])),
        })
    }
}
