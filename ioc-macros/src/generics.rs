//! The instances that `for(..)` lists.
//!
//! The glue is written once for each, inside a block where every generic parameter is an alias of
//! its argument. It is then as concrete as that of any other item.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{
    Error, GenericArgument, GenericParam, Generics, Path, Result, Type, TypeParamBound,
    WherePredicate, parse_quote,
};

use crate::model::Model;
use crate::parse::Effect;
use crate::tokens::{arguments_of, bare, is_punct, last_segment, mentions, rewrite, written};

/// The traits that have no associated type that `T::Name` could mean.
const MARKERS: [&str; 13] = [
    "Send",
    "Sync",
    "Sized",
    "Clone",
    "Copy",
    "Debug",
    "Display",
    "Default",
    "Eq",
    "PartialEq",
    "Ord",
    "PartialOrd",
    "Hash",
];

pub(crate) struct Instance {
    pub(crate) ty: Type,
    /// Items that capture the arguments, before any parameter's name can shadow them.
    pub(crate) arguments: TokenStream,
    pub(crate) parameters: TokenStream,
}

pub(crate) fn instances(model: &Model<'_>) -> Result<Vec<Instance>> {
    let generics = model.generics();
    let pattern: Type = match model {
        Model::Struct { syntax, .. } => {
            let (ident, (_, arguments, _)) = (&syntax.ident, generics.split_for_impl());
            parse_quote!(#ident #arguments)
        }
        Model::Impl { syntax, .. } => (*syntax.self_ty).clone(),
        Model::Function(_) => return Ok(vec![Instance::concrete(parse_quote!(()))]),
    };
    if let Model::Impl { syntax: syn::ItemImpl { trait_: Some((path, _)), .. }, .. } = model
        && let Some(parameter) =
            generics.params.iter().find(|parameter| is_only_in(parameter, path, &pattern))
    {
        let name = path.segments.last().map(|segment| &segment.ident);
        let message = format!(
            "this impl is for many traits, and a bean offers particular ones; remove the annotation, and list them on the struct: `provides(dyn {}<..>)`",
            name.map(Ident::to_string).unwrap_or_default()
        );
        return Err(Error::new_spanned(parameter, message));
    }
    if let Some(lifetime) = generics.lifetimes().next() {
        return Err(Error::new_spanned(
            lifetime,
            "a bean cannot borrow; remove the lifetime, and hold an `Arc` instead",
        ));
    }
    let mut listed: Vec<&Type> = Vec::new();
    for ty in model.marks().mains().flat_map(|main| &main.instances) {
        if !listed.iter().any(|earlier| written(earlier) == written(ty)) {
            listed.push(ty);
        }
    }
    let name = model.marks().effects().find_map(|effect| {
        if let Effect::Name(name) | Effect::Alias(name) = effect { Some(name) } else { None }
    });
    match (&listed[..], generics.params.is_empty(), name) {
        ([], true, _) => Ok(vec![Instance::concrete(pattern)]),
        ([first, ..], true, _) => Err(Error::new_spanned(
            first,
            "`for(..)` lists the instances of a generic item, and this one is not generic; remove it",
        )),
        ([], false, _) => {
            let example = last_segment(&pattern)
                .map_or_else(|| "Type".to_owned(), |segment| segment.ident.to_string());
            let message = format!(
                "the container cannot choose generic arguments; list the instances in the annotation: `for({example}<A>, {example}<B>)`"
            );
            Err(Error::new_spanned(generics, message))
        }
        ([_, _, ..], _, Some(name)) => Err(Error::new_spanned(
            name,
            "several instances cannot share a name; remove it, and each goes by its type's full path",
        )),
        _ => listed.into_iter().map(|ty| Instance::listed(ty, &pattern, generics)).collect(),
    }
}

/// Whether a parameter of a trait impl stands in the trait, and not in the type.
fn is_only_in(parameter: &GenericParam, of_trait: &Path, ty: &Type) -> bool {
    let name = match parameter {
        GenericParam::Lifetime(parameter) => &parameter.lifetime.ident,
        GenericParam::Type(parameter) => &parameter.ident,
        GenericParam::Const(parameter) => &parameter.ident,
    };
    mentions(of_trait, &name.to_string()) && !mentions(ty, &name.to_string())
}

impl Instance {
    fn concrete(ty: Type) -> Self {
        Self { ty, arguments: TokenStream::new(), parameters: TokenStream::new() }
    }

    fn listed(ty: &Type, pattern: &Type, generics: &Generics) -> Result<Self> {
        let mut bindings = Vec::new();
        let is_blanket =
            generics.type_params().any(|parameter| parameter.ident == written(pattern));
        if is_blanket
            || last_segment(ty).map(|segment| &segment.ident)
                == last_segment(pattern).map(|segment| &segment.ident)
        {
            unify(pattern, ty, &mut bindings);
        }
        let mut instance = Self::concrete(ty.clone());
        for (index, parameter) in generics.params.iter().enumerate() {
            let alias = format_ident!("__IOC_ARGUMENT_{index}");
            let bound = |name: &Ident, default: Option<TokenStream>| {
                let binding = bindings
                    .iter()
                    .find(|(parameter, _)| name == parameter)
                    .map(|(_, argument)| argument.clone());
                let message = format!(
                    "cannot tell what `{name}` is here; write the instance out like `{}`",
                    written(pattern)
                );
                binding.or(default).ok_or_else(|| Error::new_spanned(ty, message))
            };
            match parameter {
                GenericParam::Type(parameter) => {
                    let (name, default) = (
                        &parameter.ident,
                        parameter.default.as_ref().map(|(_, ty)| ty.to_token_stream()),
                    );
                    let argument = bound(name, default)?;
                    instance.arguments.extend(quote!(type #alias = #argument;));
                    instance.parameters.extend(quote!(type #name = #alias;));
                }
                GenericParam::Const(parameter) => {
                    let (name, ty) = (&parameter.ident, &parameter.ty);
                    let argument = bound(
                        name,
                        parameter.default.as_ref().map(|(_, value)| value.to_token_stream()),
                    )?;
                    instance.arguments.extend(quote!(const #alias: #ty = #argument;));
                    instance.parameters.extend(quote!(const #name: #ty = #alias;));
                }
                GenericParam::Lifetime(_) => {}
            }
        }
        Ok(instance)
    }
}

/// Pairs each part of the pattern with the part of the instance in its place.
fn unify(pattern: &Type, instance: &Type, bindings: &mut Vec<(String, TokenStream)>) {
    bindings.push((written(pattern), instance.to_token_stream()));
    if let (Type::Tuple(pattern), Type::Tuple(instance)) = (bare(pattern), bare(instance)) {
        pattern
            .elems
            .iter()
            .zip(&instance.elems)
            .for_each(|(pattern, instance)| unify(pattern, instance, bindings));
    }
    let [patterns, instances] =
        [pattern, instance].map(|ty| last_segment(ty).into_iter().flat_map(arguments_of));
    for pair in patterns.zip(instances) {
        match pair {
            (GenericArgument::Type(pattern), GenericArgument::Type(instance)) => {
                unify(pattern, instance, bindings)
            }
            (pattern, instance) => bindings.push((written(pattern), instance.to_token_stream())),
        }
    }
}

/// An alias has no bounds, so in a type `T::Id` has to become `<T as Entity>::Id`.
pub(crate) fn qualify_associated_types(ty: TokenStream, generics: &Generics) -> TokenStream {
    if generics.params.is_empty() {
        return ty;
    }
    rewrite(ty, &|level| {
        let qualified = level.iter().enumerate().map(|(index, tree)| {
            let starts_path = level.get(index + 1).is_some_and(|next| is_punct(next, ':'))
                && (index == 0 || !is_punct(&level[index - 1], ':'));
            match tree {
                TokenTree::Ident(parameter)
                    if starts_path && let Some(bound) = sole_bound(parameter, generics) =>
                {
                    quote!(<#parameter as #bound>)
                }
                _ => quote!(#tree),
            }
        });
        qualified.collect()
    })
}

fn sole_bound<'a>(parameter: &Ident, generics: &'a Generics) -> Option<&'a Path> {
    let inline = generics.type_params().find(|own| own.ident == *parameter)?.bounds.iter();
    let clauses = generics.where_clause.iter().flat_map(|clause| &clause.predicates).filter_map(
        |predicate| match predicate {
            WherePredicate::Type(predicate) if *parameter == written(&predicate.bounded_ty) => {
                Some(&predicate.bounds)
            }
            _ => None,
        },
    );
    let traits = inline.chain(clauses.flatten()).filter_map(|bound| {
        if let TypeParamBound::Trait(bound) = bound { Some(&bound.path) } else { None }
    });
    let mut traits = traits.filter(|path| {
        path.segments.last().is_some_and(|last| !MARKERS.iter().any(|marker| last.ident == marker))
    });
    traits.next().filter(|_| traits.next().is_none())
}
