//! What the syntax of a trait and of its methods says.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{
    FnArg, GenericArgument, Generics, ItemTrait, Lifetime, Path, ReturnType, Signature, Type,
    TypeParamBound, WherePredicate,
};

use crate::tokens::{arguments_of, bare, inside, is_punct, last_segment, rewrite, search, written};

use crate::tokens::is_named;

/// The bounds that a `where` clause puts on `Self`.
fn bounds_of_self(generics: &Generics) -> impl Iterator<Item = &TypeParamBound> {
    let predicates = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    predicates
        .filter_map(|predicate| match predicate {
            WherePredicate::Type(predicate) if written(&predicate.bounded_ty) == "Self" => {
                Some(&predicate.bounds)
            }
            _ => None,
        })
        .flatten()
}

fn paths<'a>(bounds: impl Iterator<Item = &'a TypeParamBound>) -> impl Iterator<Item = &'a Path> {
    bounds.filter_map(|bound| {
        if let TypeParamBound::Trait(bound) = bound { Some(&bound.path) } else { None }
    })
}

pub(crate) fn supertraits(written: &ItemTrait) -> impl Iterator<Item = &Path> {
    paths(written.supertraits.iter().chain(bounds_of_self(&written.generics)))
}

pub(crate) fn needs_sized_self(signature: &Signature) -> bool {
    paths(bounds_of_self(&signature.generics)).any(|path| is_named(path, &["Sized"]))
}

/// A return type of `Pin<Box<dyn Future>>`, as `#[async_trait]` writes it, or futures' alias of that.
pub(crate) struct BoxedFuture<'a> {
    pub(crate) output: &'a Type,
    pub(crate) is_send: bool,
    pub(crate) is_sync: bool,
    /// `None` for `'static`.
    lifetime: Option<&'a Lifetime>,
}

impl<'a> BoxedFuture<'a> {
    pub(crate) fn returned_by(signature: &'a Signature) -> Option<Self> {
        let ReturnType::Type(_, ty) = &signature.output else { return None };
        let last = last_segment(ty)?;
        if last.ident == "BoxFuture" || last.ident == "LocalBoxFuture" {
            return match Vec::from_iter(arguments_of(last))[..] {
                [GenericArgument::Lifetime(lifetime), GenericArgument::Type(output)] => {
                    Some(Self {
                        output,
                        is_send: last.ident == "BoxFuture",
                        is_sync: false,
                        lifetime: Some(lifetime),
                    })
                }
                _ => None,
            };
        }
        let Type::TraitObject(object) =
            inside(inside(ty, |name| name == "Pin")?, |name| name == "Box")?
        else {
            return None;
        };
        let future = paths(object.bounds.iter()).find(|path| is_named(path, &["Future"]))?;
        let output = arguments_of(future.segments.last()?).find_map(|argument| {
            if let GenericArgument::AssocType(binding) = argument {
                Some(&binding.ty)
            } else {
                None
            }
        })?;
        let lifetime = object.bounds.iter().find_map(|bound| {
            if let TypeParamBound::Lifetime(it) = bound { Some(it) } else { None }
        });
        let [is_send, is_sync] = ["Send", "Sync"]
            .map(|marker| paths(object.bounds.iter()).any(|path| is_named(path, &[marker])));
        Some(Self { output, is_send, is_sync, lifetime })
    }

    pub(crate) fn is_static(&self) -> bool {
        self.lifetime.is_none_or(|lifetime| lifetime.ident == "static")
    }

    /// The first input that does not live as long as the future, which has to hold them all.
    pub(crate) fn short_lived_input<'s>(&self, signature: &'s Signature) -> Option<&'s FnArg> {
        let own = self.lifetime.map_or_else(|| "static".to_owned(), |it| it.ident.to_string());
        let predicates =
            signature.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let in_clause = predicates.filter_map(|it| {
            if let WherePredicate::Lifetime(it) = it {
                Some((&it.lifetime, &it.bounds))
            } else {
                None
            }
        });
        let bounded =
            signature.generics.lifetimes().map(|it| (&it.lifetime, &it.bounds)).chain(in_clause);
        let longer: Vec<_> = bounded
            .filter(|(_, bounds)| bounds.iter().any(|bound| bound.ident == own))
            .map(|(it, _)| &it.ident)
            .collect();
        signature.inputs.iter().skip(usize::from(self.is_static())).find(|input| {
            // An elided lifetime in the result is that of `self`.
            let elided_lasts = own == "_" && matches!(input, FnArg::Receiver(_));
            let lasts = |name: &Ident| {
                if name == "_" {
                    elided_lasts
                } else {
                    name == "static" || *name == own || longer.contains(&name)
                }
            };
            let tokens = match input {
                FnArg::Receiver(receiver) => receiver.to_token_stream(),
                FnArg::Typed(typed) => without_signatures(&typed.ty),
            };
            let short = search(tokens, &|rest| match rest {
                [tick, TokenTree::Ident(name), ..] if is_punct(tick, '\'') => {
                    (!lasts(name)).then_some(())
                }
                [and, next, ..] if is_punct(and, '&') && !is_punct(next, '\'') => {
                    (!elided_lasts).then_some(())
                }
                _ => None,
            });
            short.is_some()
        })
    }
}

/// Nothing, if the type holds a function's signature, whose references are no borrows of its own.
fn without_signatures(ty: &Type) -> TokenStream {
    let binds_own_lifetimes =
        ["fn", "Fn", "FnMut", "FnOnce", "for"].iter().any(|word| crate::tokens::mentions(ty, word));
    if binds_own_lifetimes { TokenStream::new() } else { bare(ty).to_token_stream() }
}

/// The type with `'_` for each lifetime of the method.
pub(crate) fn with_elided_lifetimes(ty: &impl ToTokens, generics: &Generics) -> TokenStream {
    let is_own = |name: &Ident| generics.lifetimes().any(|own| own.lifetime.ident == *name);
    rewrite(ty.to_token_stream(), &|level| {
        let elide = |(index, tree): (usize, &TokenTree)| match tree {
            TokenTree::Ident(name)
                if index > 0 && is_punct(&level[index - 1], '\'') && is_own(name) =>
            {
                Ident::new("_", name.span()).into()
            }
            _ => tree.clone(),
        };
        level.iter().enumerate().map(elide).collect()
    })
}
