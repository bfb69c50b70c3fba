//! `#[cfg_attr(predicate, annotation)]` on a field, a method or a parameter.
//!
//! The compiler leaves these alone until after the item's own attributes have run. So the item is
//! written out both ways, each under its `#[cfg]`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Meta, Token};

use crate::parse::annotation_name;
use crate::tokens::{is_punct, rewrite, search};

/// Each form of the item, with the `#[cfg]`s that select it.
pub(crate) fn variants(item: TokenStream) -> Vec<(TokenStream, TokenStream)> {
    let Some((predicate, _)) = search(item.clone(), &conditional_annotation) else {
        return vec![(TokenStream::new(), item)];
    };
    let both = [(quote!(#[cfg(#predicate)]), true), (quote!(#[cfg(not(#predicate))]), false)];
    let settled = both.into_iter().flat_map(|(cfg, holds)| {
        let item = rewrite(item.clone(), &|level| settle(&level, &predicate.to_string(), holds));
        variants(item).into_iter().map(move |(cfgs, item)| (quote!(#cfg #cfgs), item))
    });
    settled.collect()
}

fn settle(mut level: &[TokenTree], predicate: &str, holds: bool) -> TokenStream {
    let mut settled = TokenStream::new();
    while let [first, rest @ ..] = level {
        level = match conditional_annotation(level)
            .filter(|(found, _)| found.to_string() == predicate)
        {
            Some((_, attributes)) => {
                settled.extend(attributes.iter().filter(|_| holds).map(|meta| quote!(#[#meta])));
                &rest[1..]
            }
            None => {
                settled.extend([first.clone()]);
                rest
            }
        };
    }
    settled
}

/// The predicate and attributes of a `cfg_attr` at the start of `tokens` that holds an annotation.
fn conditional_annotation(tokens: &[TokenTree]) -> Option<(TokenStream, Vec<Meta>)> {
    let [hash, TokenTree::Group(group), ..] = tokens else { return None };
    if !is_punct(hash, '#') || group.delimiter() != Delimiter::Bracket {
        return None;
    }
    let Ok(Meta::List(list)) = syn::parse2(group.stream()) else { return None };
    let arguments = |input: ParseStream<'_>| {
        let predicate =
            std::iter::from_fn(|| input.parse().ok().filter(|tree| !is_punct(tree, ','))).collect();
        Ok((
            predicate,
            Punctuated::<Meta, Token![,]>::parse_terminated(input)?.into_iter().collect::<Vec<_>>(),
        ))
    };
    let (predicate, attributes) =
        arguments.parse2(list.tokens).ok().filter(|_| list.path.is_ident("cfg_attr"))?;
    attributes
        .iter()
        .any(|meta| annotation_name(meta.path()).is_some())
        .then_some((predicate, attributes))
}
