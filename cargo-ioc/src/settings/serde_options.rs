//! The attributes that say how serde reads a type, a field or a variant.

use heck::{ToKebabCase, ToShoutySnakeCase, ToSnakeCase};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, ExprLit, Lit, Meta, Token};

pub(super) struct SerdeOptions(Vec<Meta>);

impl SerdeOptions {
    pub(super) fn of(attributes: &[Attribute]) -> Self {
        let lists = attributes.iter().filter(|attribute| attribute.path().is_ident("serde"));
        Self(lists.flat_map(|attribute| listed(&attribute.meta)).collect())
    }

    pub(super) fn has_any(&self, names: &[&str]) -> bool {
        self.0.iter().any(|option| names.iter().any(|name| option.path().is_ident(name)))
    }

    /// Those of `name = ".."`, and of `name(deserialize = "..")`.
    pub(super) fn texts(&self, name: &str) -> Vec<String> {
        let named = self.0.iter().filter(|option| option.path().is_ident(name));
        named
            .filter_map(|option| text(option).or_else(|| Self(listed(option)).text("deserialize")))
            .collect()
    }

    pub(super) fn text(&self, name: &str) -> Option<String> {
        self.texts(name).pop()
    }

    /// The name of one of this enum's variants.
    pub(super) fn variant(&self, name: &str) -> String {
        match self.text("rename_all").as_deref() {
            Some("lowercase") => name.to_lowercase(),
            Some("UPPERCASE") => name.to_uppercase(),
            Some("snake_case") => name.to_snake_case(),
            Some("SCREAMING_SNAKE_CASE") => name.to_shouty_snake_case(),
            Some("kebab-case") => name.to_kebab_case(),
            _ => name.to_owned(),
        }
    }
}

fn listed(meta: &Meta) -> Vec<Meta> {
    let options = meta
        .require_list()
        .and_then(|list| list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated));
    options.into_iter().flatten().collect()
}

fn text(meta: &Meta) -> Option<String> {
    if let Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) = &meta.require_name_value().ok()?.value {
        Some(text.value())
    } else {
        None
    }
}

pub(super) fn doc(attributes: &[Attribute]) -> String {
    let lines = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("doc"))
        .filter_map(|attribute| text(&attribute.meta));
    Vec::from_iter(lines.map(|line| line.trim().to_owned()).filter(|line| !line.is_empty()))
        .join(" ")
}

pub(super) fn derives_deserialize(attributes: &[Attribute]) -> bool {
    let mut derived = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("derive"))
        .flat_map(|attribute| listed(&attribute.meta));
    derived.any(|it| it.path().segments.last().is_some_and(|last| last.ident == "Deserialize"))
}
