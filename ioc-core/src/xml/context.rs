//! `context:component-scan` and `context:property-placeholder`.

use std::path::PathBuf;
use std::sync::Arc;

use regex_lite::Regex;

use super::document::{Element, Result};
use super::loader::{Loader, PropertiesReference};
use crate::definition::Instruction;
use crate::env::{ExtraSource, Layer};
use crate::error::{ErrorKind, Problem};
use crate::metadata::AnnotationMetadata;
use crate::registry::Linked;
use crate::scan::Filter;
use crate::support::same_relaxed;

pub(super) fn component_scan(loader: &mut Loader<'_>, element: Element<'_>) -> Result<()> {
    loader.check(element, &["base-package", "use-default-filters", "annotation-config"]);
    let (mut included, mut excluded) = (Vec::new(), Vec::new());
    for child in element.children() {
        loader.check_empty(child, &["type", "expression"]);
        match child.kind() {
            ("context", "include-filter") => included.push(filter(child)?),
            ("context", "exclude-filter") => excluded.push(filter(child)?),
            _ => {
                return Err(child
                    .fault("is not allowed here")
                    .note("allowed are: `include-filter`, `exclude-filter`"));
            }
        }
    }
    let has_default_filter = element.flag("use-default-filters")?.unwrap_or(true);
    let admission = Arc::new(move |metadata: &AnnotationMetadata| {
        let any = |filters: &[Filter]| filters.iter().any(|filter| filter(metadata));
        if any(&excluded) {
            Some(false)
        } else {
            Some(any(&included)).filter(|&is_included| is_included || !has_default_filter)
        }
    });

    let packages = loader.environment.resolve(element.required("base-package")?);
    let packages =
        packages.map_err(|error| error.into_problems().remove(0).at(element.place().location()))?;
    for package in packages
        .split(|c: char| matches!(c, ',' | ';') || c.is_whitespace())
        .filter(|package| !package.is_empty())
    {
        loader.instructions.push(Instruction::ScanHere(
            package.replace('.', "::"),
            admission.clone(),
            element.place(),
        ));
    }
    Ok(())
}

pub(super) fn property_placeholder(loader: &mut Loader<'_>, element: Element<'_>) -> Result<()> {
    loader.check_empty(
        element,
        &[
            "location",
            "properties-ref",
            "ignore-unresolvable",
            "ignore-resource-not-found",
            "local-override",
            "order",
            "file-encoding",
        ],
    );
    let overrides = element.flag("local-override")? == Some(true);
    let lenient = element.flag("ignore-unresolvable")? == Some(true);
    let order = element.word("order").map(|order| {
        order
            .parse()
            .map_err(|_| element.fault(format_args!("has the order `{order}`, which is no number")))
    });
    let order = order.transpose()?.unwrap_or(i32::MAX);
    if let Some(name) = element.word("properties-ref") {
        loader.properties_references.push(PropertiesReference {
            name: name.to_owned(),
            place: element.place(),
            overrides,
        });
    }

    let layers = loader.locations(element).and_then(|paths| {
        let read = |path: PathBuf| {
            Layer::of_pairs(path.display().to_string().into(), loader.properties(&path, element)?)
        };
        paths.into_iter().rev().map(read).collect::<Result<Vec<_>>>()
    });
    let layers =
        layers.inspect_err(|_| loader.is_incomplete = true)?.into_iter().map(Arc::new).collect();
    loader.instructions.push(Instruction::AddSource(ExtraSource {
        layers,
        overrides,
        lenient,
        order,
    }));
    Ok(())
}

pub(super) fn add_referenced_properties(loader: &mut Loader<'_>) {
    for PropertiesReference { name, place, overrides } in
        std::mem::take(&mut loader.properties_references)
    {
        let entries = loader.instructions.iter().rev().find_map(|instruction| match instruction {
            Instruction::Define(defined, definition) if **defined == name => {
                definition.collection()?.as_map()
            }
            _ => None,
        });
        let missing = || {
            Problem::new(
                ErrorKind::NoSuchBean,
                format_args!("no `<util:properties>` is named `{name}`"),
            )
            .at(place.location())
        };
        let layer = entries.ok_or_else(missing).and_then(|entries| {
            let pairs = entries.iter().filter_map(|(key, text)| {
                Some((key.as_str()?.to_owned(), text.as_str()?.to_owned(), place.line))
            });
            Layer::of_pairs(place.file.clone(), pairs)
        });
        if let Some(layer) = loader.ok(layer) {
            let source = ExtraSource {
                layers: vec![Arc::new(layer)],
                overrides,
                lenient: false,
                order: i32::MAX,
            };
            loader.instructions.push(Instruction::AddSource(source));
        }
    }
}

fn filter(element: Element<'_>) -> Result<Filter> {
    let expression = element.required("expression")?;
    match element.required("type")? {
        "annotation" => {
            let name = expression.rsplit(['.', ':']).next().unwrap_or(expression).to_owned();
            Ok(Arc::new(move |metadata| {
                metadata
                    .all_annotations()
                    .iter()
                    .any(|annotation| same_relaxed(annotation.name(), &name))
            }))
        }
        "assignable" => {
            let (linked, object) =
                (Linked::get(), format!("dyn {}", expression.replace('.', "::")));
            let implementors = linked.components.iter().filter(|component| {
                component
                    .views()
                    .iter()
                    .any(|view| view.ty.name().split(" + ").next() == Some(&object))
            });
            let types: Vec<_> = implementors
                .chain(linked.by_class(expression).iter().copied())
                .map(|component| component.ty().name())
                .collect();
            if types.is_empty() {
                return Err(element
                    .fault(format_args!(
                        "names `{expression}`, which is no annotated type or provided trait"
                    ))
                    .suggest(expression, linked.class_names()));
            }
            Ok(Arc::new(move |metadata| types.contains(&metadata.type_name())))
        }
        "regex" => {
            let pattern = Regex::new(&format!("^(?:{expression})$"))
                .map_err(|error| element.fault(format_args!("has a bad pattern: {error}")))?;
            Ok(Arc::new(move |metadata| {
                pattern.is_match(metadata.type_name())
                    || pattern.is_match(&metadata.type_name().replace("::", "."))
            }))
        }
        other => Err(element
            .fault(format_args!("of the type `{other}` is not supported"))
            .help("use `annotation`, `assignable` or `regex`, or `filter` on the builder")),
    }
}
