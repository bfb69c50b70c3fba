//! Small operations on tokens and syntax.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{GenericArgument, PathArguments, PathSegment, Type};

/// An identifier without its `r#`.
pub(crate) fn name_of(ident: &Ident) -> String {
    ident.unraw().to_string()
}

/// Points errors at the user's tokens, while lints still see generated code.
pub(crate) fn generated_at(span: Span) -> Span {
    Span::call_site().located_at(span)
}

/// Tokens as a person would write them.
pub(crate) fn written(tokens: &impl ToTokens) -> String {
    let spaced = tokens.to_token_stream().to_string();
    [(" ::", "::"), (":: ", "::"), (" <", "<"), ("< ", "<"), (" >", ">"), (" ,", ",")]
        .iter()
        .fold(spaced, |text, (from, to)| text.replace(from, to))
}

/// Rewrites every level of a stream, innermost first.
pub(crate) fn rewrite(
    tokens: TokenStream,
    level: &impl Fn(Vec<TokenTree>) -> TokenStream,
) -> TokenStream {
    let descend = |tree| match tree {
        TokenTree::Group(group) => {
            let mut rewritten = Group::new(group.delimiter(), rewrite(group.stream(), level));
            rewritten.set_span(group.span());
            rewritten.into()
        }
        leaf => leaf,
    };
    level(tokens.into_iter().map(descend).collect())
}

/// The first thing that `find` sees in any tail of any level of a stream.
pub(crate) fn search<T>(
    tokens: TokenStream,
    find: &impl Fn(&[TokenTree]) -> Option<T>,
) -> Option<T> {
    let level: Vec<_> = tokens.into_iter().collect();
    (0..level.len()).find_map(|start| match &level[start] {
        TokenTree::Group(group) => find(&level[start..]).or_else(|| search(group.stream(), find)),
        _ => find(&level[start..]),
    })
}

pub(crate) fn mentions(tokens: &impl ToTokens, word: &str) -> bool {
    search(tokens.to_token_stream(), &|rest| {
        matches!(&rest[0], TokenTree::Ident(ident) if ident == word).then_some(())
    })
    .is_some()
}

pub(crate) fn is_punct(tree: &TokenTree, symbol: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == symbol)
}

/// A type without parentheses, or the invisible group that `macro_rules!` puts around it.
pub(crate) fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

pub(crate) fn last_segment(ty: &Type) -> Option<&PathSegment> {
    if let Type::Path(path) = bare(ty) { path.path.segments.last() } else { None }
}

pub(crate) fn arguments_of(segment: &PathSegment) -> impl Iterator<Item = &GenericArgument> {
    let arguments = if let PathArguments::AngleBracketed(list) = &segment.arguments {
        Some(&list.args)
    } else {
        None
    };
    arguments.into_iter().flatten()
}

/// The `T` of `Wrapper<T, ..>`, if the wrapper's name passes.
pub(crate) fn inside(ty: &Type, is_wrapper: impl Fn(&str) -> bool) -> Option<&Type> {
    let segment = last_segment(ty).filter(|segment| is_wrapper(&segment.ident.to_string()))?;
    if let GenericArgument::Type(inner) = arguments_of(segment).next()? {
        Some(bare(inner))
    } else {
        None
    }
}

/// The `T` of what looks like a `Result<T, _>`, or else the type itself.
pub(crate) fn success_type(ty: &Type) -> &Type {
    inside(ty, |name| name.ends_with("Result")).unwrap_or(bare(ty))
}

pub(crate) fn is_named(path: &syn::Path, names: &[&str]) -> bool {
    path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name))
}

/// Lifetimes do not count, since nobody has to choose them.
pub(crate) fn first_generic_parameter(signature: &syn::Signature) -> Option<&syn::GenericParam> {
    signature
        .generics
        .params
        .iter()
        .find(|parameter| !matches!(parameter, syn::GenericParam::Lifetime(_)))
}
