//! Reads attributes into annotations.

mod annotation;
mod arguments;
mod entries;
mod grammar;

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Attribute, FnArg, ImplItem, Item, Path, Result, Signature, TraitItem, parse_quote};

pub(crate) use annotation::{Annotation, Argument, Effect, Kind, Main, ValueSource};

use crate::table::Name;
use crate::tokens::is_punct;

/// An attribute is ours by the last segment of its path, since the crate may go by any name.
pub(crate) fn annotation_name(path: &Path) -> Option<Name> {
    Name::of(&path.segments.last()?.ident)
}

pub(crate) fn annotations(attributes: &[Attribute]) -> Result<Vec<Annotation>> {
    let ours = attributes
        .iter()
        .filter_map(|attribute| Some((annotation_name(attribute.path())?, attribute)));
    ours.map(|(name, attribute)| grammar::parse(name, attribute.meta.span(), &attribute.meta))
        .collect()
}

/// The path under which the user's crate knows `ioc-core`.
pub(crate) fn crate_path(attributes: &[Attribute]) -> Path {
    attributes
        .iter()
        .find_map(arguments::crate_argument)
        .unwrap_or_else(|| parse_quote!(::ioc_core))
}

/// Removes our attributes from an item and its parts, and returns them in order.
pub(crate) fn strip(item: &mut Item) -> Vec<Attribute> {
    fn of_parameters(signature: &mut Signature) -> impl Iterator<Item = &mut Vec<Attribute>> {
        signature.inputs.iter_mut().map(|input| match input {
            FnArg::Receiver(receiver) => &mut receiver.attrs,
            FnArg::Typed(typed) => &mut typed.attrs,
        })
    }

    let mut lists: Vec<&mut Vec<Attribute>> = Vec::new();
    match item {
        Item::Struct(item) => lists.extend(
            [&mut item.attrs]
                .into_iter()
                .chain(item.fields.iter_mut().map(|field| &mut field.attrs)),
        ),
        Item::Fn(item) => {
            lists.extend([&mut item.attrs].into_iter().chain(of_parameters(&mut item.sig)))
        }
        Item::Impl(item) => {
            lists.push(&mut item.attrs);
            for member in &mut item.items {
                if let ImplItem::Fn(function) = member {
                    lists.extend(
                        [&mut function.attrs].into_iter().chain(of_parameters(&mut function.sig)),
                    );
                }
            }
        }
        Item::Const(item) => lists.push(&mut item.attrs),
        Item::Enum(item) => lists.push(&mut item.attrs),
        Item::ExternCrate(item) => lists.push(&mut item.attrs),
        Item::ForeignMod(item) => lists.push(&mut item.attrs),
        Item::Macro(item) => lists.push(&mut item.attrs),
        Item::Mod(item) => lists.push(&mut item.attrs),
        Item::Static(item) => lists.push(&mut item.attrs),
        Item::Trait(item) => {
            lists.push(&mut item.attrs);
            for member in &mut item.items {
                if let TraitItem::Fn(function) = member {
                    lists.extend(
                        [&mut function.attrs].into_iter().chain(of_parameters(&mut function.sig)),
                    );
                }
            }
        }
        Item::Type(item) => lists.push(&mut item.attrs),
        Item::Union(item) => lists.push(&mut item.attrs),
        Item::Use(item) => lists.push(&mut item.attrs),
        _ => {}
    }
    let take = |list: &mut Vec<Attribute>| {
        list.extract_if(.., |attribute| annotation_name(attribute.path()).is_some())
            .collect::<Vec<_>>()
    };
    lists.into_iter().flat_map(take).collect()
}

/// Makes our attributes inert in what does not parse, so that none is expanded out of its place.
///
/// rustc reads the result again. All else stays as it is, so that it finds the same error at the
/// same place, and shows it once.
pub(crate) fn disarm(tokens: TokenStream) -> TokenStream {
    let mut is_attribute = false;
    let disarmed = |tree: TokenTree| {
        let follows_hash = std::mem::replace(&mut is_attribute, is_punct(&tree, '#'));
        let TokenTree::Group(group) = &tree else { return tree };
        let attribute = follows_hash.then(|| Attribute::parse_outer.parse2(quote!(# #tree)).ok());
        let is_ours =
            attribute.iter().flatten().flatten().any(|it| annotation_name(it.path()).is_some());
        let inside = if is_ours { quote!(cfg(all())) } else { disarm(group.stream()) };
        if inside.to_string() == group.stream().to_string() {
            return tree;
        }
        let mut changed = Group::new(group.delimiter(), inside);
        // A new group has one span for both its ends, and errors are mostly found at the last.
        changed.set_span(group.span_close());
        changed.into()
    };
    tokens.into_iter().map(disarmed).collect()
}

/// One entry of `carries(..)`.
pub(crate) fn carried(written: &syn::Meta) -> Result<Annotation> {
    let unknown = || {
        syn::Error::new_spanned(
            written.path(),
            "this is no built-in annotation; carry one of your own with `meta(CONSTANT)`",
        )
    };
    grammar::parse(annotation_name(written.path()).ok_or_else(unknown)?, written.span(), written)
}
