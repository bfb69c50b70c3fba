//! Every key that the application reads.

mod built_in;
mod schema;
mod serde_options;
mod shape;
mod types;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use heck::ToKebabCase;
use ioc_core::__private::may_hold_a_secret;
use serde_json::{Value, json};
use shape::{Absence, Field, Shape};
use types::Types;

use crate::report::{Key, Plan, Reading};
use crate::sources::Sources;

const HIDDEN: &str = "<hidden>";

/// What each reader reads. A field's name is its whole key, and a struct is one field.
pub(crate) struct Settings(Vec<(Field, String)>);

impl Settings {
    pub(crate) fn read(plan: &Plan, sources: &Sources) -> Self {
        let file_of = |key: &Key| sources.path(key.location.as_ref()?.rsplit_once(':')?.0);
        let mut files = BTreeSet::from_iter(
            sources.compiled.iter().filter_map(|path| path.canonicalize().ok()),
        );
        // A starter from a registry is not among them.
        for file in plan.keys.iter().filter(|key| key.how == Reading::Struct).filter_map(file_of) {
            if !files.contains(&file) {
                files.extend(
                    file.ancestors()
                        .find(|folder| folder.ends_with("src"))
                        .map(files_below)
                        .unwrap_or_default(),
                );
            }
        }
        let (types, only_built_in) = (
            Types::read(
                files.into_iter().filter(|path| path.extension().is_some_and(|it| it == "rs")),
            ),
            Types::default(),
        );

        let read = |key: &Key| {
            let (ty, file) =
                (key.ty.as_deref().unwrap_or_default(), file_of(key).unwrap_or_default());
            // `#[value]` converts by `FromValue` or `FromStr`, so how serde would read a type says nothing.
            let shape =
                if key.how == Reading::Struct { &types } else { &only_built_in }.shape(ty, &file);
            let absence = match key.default.clone() {
                Some(default) => Absence::Value(default),
                None if key.how == Reading::Condition
                    || ty.starts_with("core::option::Option<") =>
                {
                    Absence::Optional
                }
                None => Absence::Required,
            };
            let line = key
                .location
                .as_ref()
                .filter(|_| key.how == Reading::Placeholder)
                .and_then(|at| sources.line(at));
            // A struct on one line has its doc comment above it, and that is not the field's.
            let doc = line
                .filter(|line| line.is_code() && !line.text.contains("struct "))
                .map(|line| line.doc())
                .unwrap_or_default();
            let role = if key.how == Reading::Condition { "a condition of " } else { "" };
            let reader = format!(
                "{role}`{}`{}",
                key.reader,
                key.location.as_ref().map(|at| format!(" ({at})")).unwrap_or_default()
            );
            (Field { doc, ..Field::new(&key.key, &short(ty), shape, absence) }, reader)
        };
        let mut all: Vec<_> = plan
            .keys
            .iter()
            .map(read)
            .chain(built_in::settings(plan).into_iter().map(|it| (it, "ioc-core".to_owned())))
            .collect();
        all.iter_mut().for_each(|(field, _)| hide_secrets(field, false));
        Self(all)
    }

    /// Each key with all that read it. The one that knows most of it comes first.
    fn by_key(&self) -> BTreeMap<String, Vec<(&Field, &str)>> {
        fn leaves<'a>(
            key: String,
            field: &'a Field,
            shape: &'a Shape,
            visit: &mut impl FnMut(String, &'a Field),
        ) {
            match shape {
                Shape::Table { fields, .. } => {
                    let below = |name| if key.is_empty() { name } else { format!("{key}.{name}") };
                    fields.iter().for_each(|inner| {
                        leaves(below(inner.name.clone()), inner, &inner.shape, visit)
                    });
                }
                Shape::List(item) if matches!(**item, Shape::Table { .. }) => {
                    leaves(format!("{key}[0]"), field, item, visit)
                }
                Shape::Map(entry) if matches!(**entry, Shape::Table { .. }) => {
                    leaves(format!("{key}.<name>"), field, entry, visit)
                }
                _ => visit(key, field),
            }
        }
        let mut by_key = BTreeMap::<_, Vec<_>>::new();
        for (field, reader) in &self.0 {
            leaves(canonical(&field.name), field, &field.shape, &mut |key, leaf| {
                by_key.entry(key).or_default().push((leaf, reader.as_str()))
            });
        }
        by_key.values_mut().for_each(|readers| {
            readers.sort_by_key(|(field, _)| (field.ty.is_empty(), field.doc.is_empty()))
        });
        by_key
    }

    pub(crate) fn keys(&self) -> Vec<String> {
        self.by_key().into_keys().collect()
    }

    /// `sources` go with the [keys](Self::keys). It shows no value, but for defaults that are no secret.
    pub(crate) fn list(&self, variable_prefix: Option<&str>, sources: &[Option<String>]) -> String {
        let mut list = String::new();
        for ((key, readers), source) in self.by_key().into_iter().zip(sources) {
            let Field { ty, doc, absence, shape, .. } = readers[0].0;
            let is_required = readers.iter().any(|(field, _)| field.absence == Absence::Required);
            let absence = match absence {
                Absence::Value(text) if text.is_empty() => "default \"\"".to_owned(),
                Absence::Value(text) | Absence::Computed(text) => format!("default {text}"),
                _ if is_required => "required".to_owned(),
                _ => "optional".to_owned(),
            };
            let choices = if let Shape::Choice(names) = shape {
                format!(" ({})", names.join(" | "))
            } else {
                String::new()
            };
            let variable = variable_prefix
                .map(|prefix| prefix.trim_end_matches('_'))
                .into_iter()
                .chain([&*key])
                .collect::<Vec<_>>()
                .join("_");
            let readers =
                Vec::from_iter(BTreeSet::from_iter(readers.iter().map(|(_, reader)| *reader)));
            _ = writeln!(
                list,
                "{key}: {}{choices}, {absence}",
                if ty.is_empty() { "text" } else { ty }
            );
            _ = if doc.is_empty() { Ok(()) } else { writeln!(list, "    {doc}") };
            _ = writeln!(
                list,
                "    variable  {}",
                variable.replace(['.', '-', '['], "_").replace(']', "").to_uppercase()
            );
            _ = writeln!(list, "    read by   {}", readers.join(", "));
            _ = writeln!(list, "    set by    {}\n", source.as_deref().unwrap_or("nothing"));
        }
        list
    }

    pub(crate) fn schema(&self) -> Value {
        let mut root = Shape::Table { fields: Vec::new(), is_open: true };
        // A struct knows all its keys, so it goes in before the single keys that may lie in it.
        let (structs, others): (Vec<_>, Vec<_>) = self
            .0
            .iter()
            .map(|(field, _)| field)
            .partition(|field| matches!(field.shape, Shape::Table { .. }));
        for field in structs.into_iter().chain(others).filter(|field| !field.name.contains('[')) {
            let key = canonical(&field.name);
            insert(
                &mut root,
                &Vec::from_iter(key.split('.').filter(|name| !name.is_empty())),
                field,
            );
        }
        let mut schema = schema::of_shape(&root);
        schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
        schema
    }
}

fn insert(table: &mut Shape, path: &[&str], field: &Field) {
    match (&mut *table, path, &field.shape) {
        (Shape::Table { fields, .. }, [], Shape::Table { fields: more, .. }) => {
            let is_new = fields.is_empty();
            more.iter().for_each(|inner| insert(table, &[&inner.name], inner));
            if let (Shape::Table { is_open, .. }, Shape::Table { is_open: takes_more, .. }) =
                (table, &field.shape)
            {
                *is_open = *takes_more || (*is_open && !is_new);
            }
        }
        (Shape::Table { fields, .. }, [name, rest @ ..], _) => {
            match fields.iter_mut().find(|known| known.name == *name) {
                Some(known) if rest.is_empty() && matches!(known.shape, Shape::Unknown) => {
                    *known = Field { name: known.name.clone(), ..field.clone() }
                }
                Some(known) => insert(&mut known.shape, rest, field),
                None if rest.is_empty() => {
                    fields.push(Field { name: (*name).to_owned(), ..field.clone() })
                }
                None => {
                    let mut inner = Shape::Table { fields: Vec::new(), is_open: true };
                    insert(&mut inner, rest, field);
                    fields.push(Field::new(name, "", inner, Absence::Optional));
                }
            }
        }
        _ => {}
    }
}

fn hide_secrets(field: &mut Field, is_below_one: bool) {
    let is_secret = is_below_one || may_hold_a_secret(&field.name);
    if let Absence::Value(text) | Absence::Computed(text) = &field.absence
        && (text == HIDDEN || (!text.is_empty() && (is_secret || may_hold_a_secret(text))))
    {
        field.absence = Absence::Computed(HIDDEN.to_owned());
    }
    let mut shape = &mut field.shape;
    while let Shape::List(inner) | Shape::Map(inner) = shape {
        shape = inner;
    }
    if let Shape::Table { fields, .. } = shape {
        fields.iter_mut().for_each(|inner| hide_secrets(inner, is_secret));
    }
}

/// In kebab case. A name in capitals is a variable's, and stays.
fn canonical(key: &str) -> String {
    let name = |name: &str| {
        if name.contains(char::is_lowercase) && !name.contains('[') {
            name.to_kebab_case()
        } else {
            name.to_owned()
        }
    };
    Vec::from_iter(key.split('.').map(name)).join(".")
}

/// A type's name without its modules.
fn short(ty: &str) -> String {
    ty.split_inclusive(['<', ',', ' ', '(', '['])
        .map(|part| part.rsplit("::").next().unwrap_or(part))
        .collect()
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .flat_map(|entry| {
            if entry.file_type().is_ok_and(|it| it.is_dir()) {
                files_below(&entry.path())
            } else {
                vec![entry.path()]
            }
        })
        .collect()
}
