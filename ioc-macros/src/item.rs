//! The way of one annotated item through the stages, and what is emitted when it is at fault.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Attribute, Error, Item, TraitItemFn, parse_quote};

use crate::model::Model;
use crate::{cfg_attr, expand, parse, validate};

pub(crate) fn expand(name: &str, arguments: &TokenStream, item: TokenStream) -> TokenStream {
    let name = Ident::new(name, Span::call_site());
    let first: Attribute = if arguments.is_empty() {
        parse_quote!(#[#name])
    } else {
        parse_quote!(#[#name(#arguments)])
    };
    cfg_attr::variants(item)
        .into_iter()
        .map(|(cfgs, item)| expand_variant(&first, &cfgs, item))
        .collect()
}

/// `cfgs` are the `#[cfg]`s under which the item looks like this.
fn expand_variant(first: &Attribute, cfgs: &TokenStream, tokens: TokenStream) -> TokenStream {
    if let Ok(mut method) = syn::parse2::<TraitItemFn>(tokens.clone())
        && method.default.is_none()
    {
        method.attrs.retain(|attribute| parse::annotation_name(attribute.path()).is_none());
        let message = "on the method of a trait this has no effect, unless it is an `#[annotate]` and the trait is `#[interceptable]`";
        let error = Error::new(Span::call_site(), message).into_compile_error();
        return quote!(#cfgs #method #cfgs #error);
    }
    // rustc has already complained of what does not parse.
    let Ok(mut item) = syn::parse2::<Item>(quote!(#first #tokens)) else {
        return parse::disarm(tokens);
    };
    let written = item.clone();
    let taken = parse::strip(&mut item);
    let root = parse::crate_path(&taken);

    let glue = Model::new(&written).and_then(|model| {
        validate::check(&model)?;
        expand::glue(&model, &root)
    });
    let glue = glue
        .unwrap_or_else(|error| vec![error.into_compile_error(), expand::error_stubs(&written)]);
    let glue = glue.into_iter().filter(|item| !item.is_empty());
    // The first annotation was resolved by the compiler, and the others have to be.
    let imports = expand::keep_imports_used(&mut item, &taken[1.min(taken.len())..], &root);
    let items = [item.into_token_stream()].into_iter().chain(glue).chain(imports);
    items.map(|item| quote!(#cfgs #item)).collect()
}
