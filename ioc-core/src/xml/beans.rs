//! `<beans>` and what stands directly in it.

use super::bean::bean;
use super::context::{component_scan, property_placeholder};
use super::defaults::Defaults;
use super::document::{Element, Result};
use super::loader::Loader;
use super::util::collection_bean;
use crate::definition::{BeanDefinition, Instruction};
use crate::error::{ErrorKind, Place, Problem};
use crate::support::{Map, Text};

const ATTRIBUTES: [&str; 8] = [
    "profile",
    "default-lazy-init",
    "default-autowire",
    "default-merge",
    "default-init-method",
    "default-destroy-method",
    "default-autowire-candidates",
    "default-dependency-check",
];

pub(super) fn beans<'a>(loader: &mut Loader<'_>, element: Element<'a>, inherited: &Defaults<'a>) {
    loader.check(element, &ATTRIBUTES);
    if loader.ok(is_active(loader, element)) != Some(true) {
        return;
    }
    let defaults = loader.ok(inherited.within(element)).unwrap_or(*inherited);
    let mut used = Map::default();
    for child in element.children() {
        let outcome = match child.kind() {
            ("beans", "bean") => {
                let definition = bean(loader, child, &defaults);
                define(loader, child, definition, &mut used)
            }
            ("beans", "beans") => {
                beans(loader, child, &defaults);
                Ok(())
            }
            ("beans", "alias") => alias(loader, child),
            ("beans", "import") => loader.import(child, root),
            ("util", "list" | "set" | "map" | "properties") => {
                let definition =
                    child.required("id").and_then(|_| collection_bean(loader, child, &defaults));
                definition.and_then(|definition| define(loader, child, definition, &mut used))
            }
            ("context", "component-scan") => component_scan(loader, child),
            ("context", "property-placeholder") => property_placeholder(loader, child),
            // Annotations always apply.
            ("context", "annotation-config") => {
                loader.check_empty(child, &[]);
                Ok(())
            }
            _ => Err(child.unexpected(&["bean", "alias", "import", "beans", "description"])),
        };
        loader.ok(outcome);
    }
}

fn is_active(loader: &Loader<'_>, element: Element<'_>) -> Result<bool> {
    let mut entries = element.words("profile").peekable();
    if entries.peek().is_none() {
        return Ok(true);
    }
    entries.try_fold(false, |holds, entry| match entry.strip_prefix('!').unwrap_or(entry) {
        name if name.is_empty() || name.contains(['&', '|', '(', ')', '!']) => {
            Err(element.fault(format_args!("cannot have `{entry}` in its `profile`")).help(
                "list names, each perhaps after a `!`, of which one must \
                     hold; nest `<beans>` for all to hold",
            ))
        }
        _ => match loader.environment.accepts_profiles(entry) {
            Ok(accepts) => Ok(holds || accepts),
            Err(error) => Err(error.into_problems().remove(0)),
        },
    })
}

/// `used` are the names that this `<beans>` element has given so far, which cannot be overridden.
fn define<'a>(
    loader: &mut Loader<'_>,
    element: Element<'a>,
    definition: BeanDefinition,
    used: &mut Map<&'a str, Place>,
) -> Result<()> {
    let mut names: Vec<_> = element.word("id").into_iter().chain(element.words("name")).collect();
    names.dedup();
    if let Some((name, first)) = names.iter().find_map(|name| Some((name, used.get(name)?))) {
        let (summary, place) =
            (format!("the name `{name}` is used twice in one `<beans>`"), element.place());
        let problem = Problem::new(ErrorKind::DuplicateBean, summary)
            .about(Some(name), Some(place.location()));
        return Err(
            problem.facts([format!("defined, at {first}"), format!("defined again, at {place}")])
        );
    }
    used.extend(names.iter().map(|&name| (name, element.place())));

    let Some((&name, aliases)) = names.split_first() else {
        let class = element.word("class").map(|class| (class.to_owned(), true));
        let derived = |attribute, suffix| {
            element.word(attribute).map(|stem| (format!("{stem}{suffix}"), false))
        };
        let stem = class
            .or_else(|| derived("parent", "$child"))
            .or_else(|| derived("factory-bean", "$created"));
        let (stem, is_class) = stem.ok_or_else(|| {
            element.fault("needs an `id`, a `class`, a `parent` or a `factory-bean`")
        })?;
        loader.instructions.push(Instruction::DefineUnnamed(
            Text::new(stem.trim_start_matches('&')),
            is_class,
            definition,
        ));
        return Ok(());
    };
    loader.instructions.push(Instruction::Define(Text::new(name), definition));
    let alias = |alias| Instruction::Alias {
        name: Text::new(name),
        alias: Text::new(alias),
        place: element.place(),
    };
    loader.instructions.extend(aliases.iter().map(alias));
    Ok(())
}

fn alias(loader: &mut Loader<'_>, element: Element<'_>) -> Result<()> {
    loader.check_empty(element, &["name", "alias"]);
    // A placeholder with no value stays, and is reported as a missing bean if it matters.
    let read = |name| {
        element.required(name).map(|text| {
            loader.environment.resolve(text).map_or_else(|_| Text::new(text), Text::new)
        })
    };
    loader.instructions.push(Instruction::Alias {
        name: read("name")?,
        alias: read("alias")?,
        place: element.place(),
    });
    Ok(())
}

/// The root element of a file, which inherits nothing from one that imports it.
pub(super) fn root(loader: &mut Loader<'_>, element: Element<'_>) {
    beans(loader, element, &Defaults::new(bean));
}
