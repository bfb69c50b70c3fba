//! Reads the shapes of settings from the source of their types.
//!
//! A running program knows neither the doc comments nor the defaults of a nested struct's fields.
//! Types are found by their last name, the nearest file first.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use heck::ToKebabCase;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{
    Block, Expr, Fields, GenericArgument, ImplItem, Item, ItemEnum, ItemStruct, Lit, PathArguments,
    Stmt, Type,
};

use super::serde_options::{SerdeOptions, derives_deserialize, doc};
use super::shape::{Absence, Field, Shape};

#[derive(Default)]
pub(super) struct Types {
    types: HashMap<String, Vec<(PathBuf, Item)>>,
    /// What each function returns last. A type's `default` goes by the type's name.
    results: HashMap<String, Vec<(PathBuf, Expr)>>,
}

/// Where a type is being read: in which file, and inside which types.
#[derive(Clone, Copy)]
struct Place<'a> {
    file: &'a Path,
    within: &'a [String],
}

impl Types {
    /// A file that does not parse adds nothing.
    pub(super) fn read(files: impl Iterator<Item = PathBuf>) -> Self {
        let mut types = Self::default();
        for path in files {
            let file =
                std::fs::read_to_string(&path).ok().and_then(|text| syn::parse_file(&text).ok());
            types.add(&path, file.map(|file| file.items).unwrap_or_default());
        }
        types
    }

    fn add(&mut self, file: &Path, items: Vec<Item>) {
        for item in items {
            let result = |block: &Block| {
                if let Some(Stmt::Expr(last, None)) = block.stmts.last() {
                    Some((file.to_owned(), last.clone()))
                } else {
                    None
                }
            };
            match item {
                Item::Struct(ItemStruct { ref ident, .. })
                | Item::Enum(ItemEnum { ref ident, .. })
                | Item::Type(syn::ItemType { ref ident, .. }) => {
                    self.types.entry(ident.to_string()).or_default().push((file.to_owned(), item));
                }
                Item::Mod(module) => {
                    self.add(file, module.content.map(|(_, items)| items).unwrap_or_default())
                }
                Item::Fn(function) => self
                    .results
                    .entry(function.sig.ident.to_string())
                    .or_default()
                    .extend(result(&function.block)),
                Item::Impl(block) => {
                    let default = block.items.iter().find_map(|member| match member {
                        ImplItem::Fn(function) if function.sig.ident == "default" => {
                            result(&function.block)
                        }
                        _ => None,
                    });
                    self.results.entry(written(&block.self_ty)).or_default().extend(default);
                }
                _ => {}
            }
        }
    }

    /// `name` is as `type_name` gives it.
    pub(super) fn shape(&self, name: &str, file: &Path) -> Shape {
        syn::parse_str(name)
            .map_or(Shape::Unknown, |ty| self.of_type(&ty, Place { file, within: &[] }))
    }

    fn of_type(&self, ty: &Type, place: Place<'_>) -> Shape {
        let last = match ty {
            Type::Path(path) if let Some(last) = path.path.segments.last() => last,
            Type::Array(array) => return Shape::List(Box::new(self.of_type(&array.elem, place))),
            _ => return Shape::Unknown,
        };
        let arguments = if let PathArguments::AngleBracketed(list) = &last.arguments {
            Vec::from_iter(&list.args)
        } else {
            Vec::new()
        };
        let argument = |index: usize| match arguments.get(index) {
            Some(GenericArgument::Type(ty)) => self.of_type(ty, place),
            _ => Shape::Unknown,
        };
        match &*last.ident.to_string() {
            "Option" | "Box" | "Arc" => argument(0),
            "NonZero" => arguments
                .first()
                .and_then(|it| Shape::of_scalar(&format!("NonZero{}", written(it))))
                .unwrap_or(Shape::Unknown),
            "Vec" | "VecDeque" | "HashSet" | "BTreeSet" => Shape::List(Box::new(argument(0))),
            "HashMap" | "BTreeMap" | "IndexMap" => Shape::Map(Box::new(argument(1))),
            name if place.within.iter().any(|outer| outer == name) => Shape::Unknown,
            name => match nearest(&self.types, name, place.file) {
                Some((file, item)) => self.of_item(
                    item,
                    Place { file, within: &[place.within, &[name.to_owned()]].concat() },
                ),
                None => Shape::of_scalar(name).unwrap_or(Shape::Unknown),
            },
        }
    }

    fn of_item(&self, item: &Item, place: Place<'_>) -> Shape {
        let is_derived = |attributes| {
            derives_deserialize(attributes)
                && !SerdeOptions::of(attributes).has_any(&["from", "try_from", "tag", "untagged"])
        };
        match item {
            Item::Type(alias) => self.of_type(&alias.ty, place),
            Item::Struct(it) if is_derived(&it.attrs) => match it.fields.iter().next() {
                Some(only)
                    if it.fields.len() == 1
                        && (only.ident.is_none()
                            || SerdeOptions::of(&it.attrs).has_any(&["transparent"])) =>
                {
                    self.of_type(&only.ty, place)
                }
                _ if matches!(it.fields, Fields::Named(_)) => self.of_struct(it, place),
                _ => Shape::Unknown,
            },
            Item::Enum(it) if is_derived(&it.attrs) => {
                choice(it).map_or(Shape::Unknown, Shape::Choice)
            }
            _ => Shape::Unknown,
        }
    }

    fn of_struct(&self, it: &ItemStruct, place: Place<'_>) -> Shape {
        let (mut fields, mut is_open) = (Vec::new(), false);
        for (field, ident) in
            it.fields.iter().filter_map(|field| Some((field, field.ident.as_ref()?)))
        {
            let options = SerdeOptions::of(&field.attrs);
            match if options.has_any(&["with", "deserialize_with"]) {
                Shape::Unknown
            } else {
                self.of_type(&field.ty, place)
            } {
                _ if options.has_any(&["skip", "skip_deserializing"]) => {}
                Shape::Table { fields: inner, is_open: takes_more }
                    if options.has_any(&["flatten"]) =>
                {
                    fields.extend(inner);
                    is_open |= takes_more;
                }
                _ if options.has_any(&["flatten"]) => is_open = true,
                shape => {
                    let name = options
                        .text("rename")
                        .unwrap_or_else(|| ident.unraw().to_string())
                        .to_kebab_case();
                    let plain = Field::new(
                        &name,
                        &written(&field.ty),
                        shape,
                        self.absence(it, field, place),
                    );
                    fields.push(Field {
                        aliases: options.texts("alias"),
                        doc: doc(&field.attrs),
                        ..plain
                    });
                }
            }
        }
        Shape::Table { fields, is_open }
    }

    fn absence(&self, owner: &ItemStruct, field: &syn::Field, place: Place<'_>) -> Absence {
        let (own, shared, ty) =
            (SerdeOptions::of(&field.attrs), SerdeOptions::of(&owner.attrs), written(&field.ty));
        let result = |path: &str| {
            nearest(&self.results, path.rsplit("::").next().unwrap_or(path), place.file)
                .map(|(_, result)| result)
        };
        let of_owner = || {
            let Expr::Struct(all) =
                result(&shared.text("default").unwrap_or_else(|| owner.ident.to_string()))?
            else {
                return None;
            };
            all.fields
                .iter()
                .find(|it| Some(written(&it.member)) == field.ident.as_ref().map(written))
                .map(|it| value(&it.expr))
        };
        let of_type = || match Shape::of_scalar(&ty) {
            Some(Shape::Flag) => Absence::Value("false".into()),
            Some(Shape::Integer(..) | Shape::Number) => Absence::Value("0".into()),
            _ if ty.starts_with("Option<") => Absence::Optional,
            _ => Absence::Computed(format!(
                "{}::default()",
                ty.split('<').next().unwrap_or_default()
            )),
        };
        match own.text("default") {
            Some(function) => {
                result(&function).map_or_else(|| Absence::Computed(format!("{function}()")), value)
            }
            None if own.has_any(&["default"]) => of_type(),
            None if shared.has_any(&["default"]) => of_owner().unwrap_or_else(of_type),
            None if ty.starts_with("Option<") => Absence::Optional,
            None => Absence::Required,
        }
    }
}

fn nearest<'a, T>(
    all: &'a HashMap<String, Vec<(PathBuf, T)>>,
    name: &str,
    file: &Path,
) -> Option<&'a (PathBuf, T)> {
    all.get(name)?.iter().max_by_key(|(other, _)| {
        other.components().zip(file.components()).take_while(|(a, b)| a == b).count()
    })
}

/// The names of an enum whose variants hold nothing.
fn choice(it: &ItemEnum) -> Option<Vec<String>> {
    let names = it.variants.iter().map(|variant| {
        let options = SerdeOptions::of(&variant.attrs);
        let name = options
            .text("rename")
            .unwrap_or_else(|| SerdeOptions::of(&it.attrs).variant(&variant.ident.to_string()));
        (variant.fields.is_empty() && !options.has_any(&["other", "untagged"]))
            .then(|| [vec![name], options.texts("alias")].concat())
    });
    Some(names.collect::<Option<Vec<_>>>()?.concat())
}

fn value(expression: &Expr) -> Absence {
    match expression {
        Expr::Lit(literal) => Absence::Value(match &literal.lit {
            Lit::Str(text) => text.value(),
            Lit::Int(number) => number.base10_digits().to_owned(),
            other => written(other),
        }),
        Expr::MethodCall(call)
            if ["into", "to_owned", "to_string"].iter().any(|name| call.method == name) =>
        {
            value(&call.receiver)
        }
        Expr::Call(call)
            if ["Some", "String::from", "PathBuf::from"].contains(&&*written(&call.func))
                && call.args.len() == 1 =>
        {
            value(&call.args[0])
        }
        _ if written(expression) == "None" => Absence::Optional,
        _ => Absence::Computed(written(expression)),
    }
}

fn written(tokens: &impl ToTokens) -> String {
    let gaps = [
        (" ::", "::"),
        (":: ", "::"),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        (" ,", ","),
        (" (", "("),
        (" . ", "."),
        (" !", "!"),
    ];
    gaps.iter()
        .fold(tokens.to_token_stream().to_string(), |text, (from, to)| text.replace(from, to))
}
