//! `#[interceptable]`: checks a trait, and hands a shadow of it to `expand::proxy`.
//!
//! The shadow goes through the trait's own `#[async_trait]` first. So the proxy copies the very
//! signatures that macro makes, and no other macro on the trait, such as `#[automock]`, sees any of it.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::{
    Attribute, Error, FnArg, Item, ItemTrait, Path, Result, Safety, Signature, TraitItem,
    TraitItemFn, Type, parse_quote,
};

use crate::model::{Receiver, cfgs};
use crate::parse::{self, annotation_name};
use crate::table::Name;
use crate::tokens::{bare, first_generic_parameter, is_named, is_punct, mentions, search};
use crate::traits::{BoxedFuture, needs_sized_self, supertraits};
use crate::{cfg_attr, expand};

/// The standard traits that keep a trait from being a trait object.
const SIZED_ONLY: [&str; 9] =
    ["Sized", "Clone", "Copy", "Default", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"];

pub(crate) fn expand(arguments: &TokenStream, item: TokenStream) -> TokenStream {
    cfg_attr::variants(item)
        .into_iter()
        .map(|(cfgs, item)| expand_variant(arguments, &cfgs, item))
        .collect()
}

fn expand_variant(arguments: &TokenStream, cfgs: &TokenStream, tokens: TokenStream) -> TokenStream {
    // rustc has already complained of what does not parse.
    let Ok(mut item) = syn::parse2::<Item>(tokens.clone()) else { return parse::disarm(tokens) };
    let Item::Trait(written) = item.clone() else {
        let error = Error::new(Span::call_site(), "`#[interceptable]` belongs on a trait, above any macro that copies its attributes, such as `#[automock]`")
            .into_compile_error();
        return quote!(#tokens #error);
    };
    let taken = parse::strip(&mut item);
    let root = root(arguments);
    let imports = expand::keep_imports_used(
        &mut item,
        &taken,
        root.as_ref().unwrap_or(&parse_quote!(::ioc_core)),
    );
    let proxy = root.and_then(|root| check(&written).map(|()| shadow(written, &root)));
    let items = [item.into_token_stream(), proxy.unwrap_or_else(Error::into_compile_error)]
        .into_iter()
        .chain(imports);
    items.map(|item| quote!(#cfgs #item)).collect()
}

fn root(arguments: &TokenStream) -> Result<Path> {
    let mut root = parse_quote!(::ioc_core);
    let read = syn::meta::parser(|option| match option.path.is_ident("crate") {
        true => option.value()?.parse().map(|path| root = path),
        false => Err(option.error(
            "unknown argument; write `#[interceptable]` or `#[interceptable(crate = path)]`",
        )),
    });
    read.parse2(arguments.clone()).map(|()| root)
}

fn is_async_trait(attribute: &Attribute) -> bool {
    is_named(attribute.path(), &["async_trait"])
}

/// The trait with just what its proxy is made from.
fn shadow(mut written: ItemTrait, root: &Path) -> TokenStream {
    let async_trait = written.attrs.iter().find(|attribute| is_async_trait(attribute)).cloned();
    written.attrs.retain(|attribute| is_named(attribute.path(), &["allow", "deprecated"]));
    for item in &mut written.items {
        if let TraitItem::Fn(TraitItemFn { default: Some(body), .. }) = item {
            body.stmts.clear();
        }
    }
    quote!(#async_trait #[#root::__private::proxy::implement(#root)] #written)
}

fn fail(at: &impl ToTokens, message: impl std::fmt::Display) -> Result<()> {
    Err(Error::new_spanned(at, message))
}

fn check(written: &ItemTrait) -> Result<()> {
    if let Some(annotation) = parse::annotations(&written.attrs)?.first() {
        return annotation.fail("has no effect on a trait; `#[annotate]` goes on its methods");
    }
    if let Some(keyword) = &written.unsafety {
        return fail(
            keyword,
            "an `unsafe` trait cannot be intercepted, since a proxy cannot vouch for it",
        );
    }
    if let Some(lifetime) = written.generics.lifetimes().next() {
        return fail(
            lifetime,
            "a bean cannot borrow, so an interceptable trait has no lifetime; move it to the methods",
        );
    }

    if let Some(path) = supertraits(written).find(|path| is_named(path, &SIZED_ONLY)) {
        return fail(
            path,
            "with this supertrait there is no `dyn` of the trait, and only calls through one can be intercepted",
        );
    }
    let has_async_trait = written.attrs.iter().any(is_async_trait);
    written.items.iter().try_for_each(|item| match item {
        TraitItem::Fn(function) => check_method(function, has_async_trait).and_then(|()| check_projections(written, &function.sig)),
        TraitItem::Type(associated) if !cfgs(&associated.attrs).is_empty() => fail(&associated.ident, "a proxy cannot have an associated type under a `cfg`; put that on the trait"),
        TraitItem::Type(associated) if associated.generics.params.is_empty() && associated.generics.where_clause.is_none() => Ok(()),
        TraitItem::Type(associated) => fail(&associated.ident, "a trait object cannot have a generic associated type; make it a parameter of the trait"),
        TraitItem::Const(constant) => fail(&constant.ident, "a trait object cannot have a constant; make it a method"),
        other => fail(other, "a proxy cannot see the methods that a macro writes; write them out"),
    })
}

fn check_method(function: &TraitItemFn, has_async_trait: bool) -> Result<()> {
    let signature = &function.sig;
    let marks = parse::annotations(&function.attrs)?;
    if let Some(stray) = marks.iter().find(|mark| mark.name != Name::Annotate) {
        return stray.fail("has no effect in a trait; move it to an annotated inherent impl");
    }
    let of_parameters = signature
        .inputs
        .iter()
        .flat_map(|input| if let FnArg::Typed(typed) = input { &typed.attrs[..] } else { &[] });
    if let Some(stray) =
        of_parameters.into_iter().find(|attribute| annotation_name(attribute.path()).is_some())
    {
        return fail(
            stray,
            "an annotation has no effect on the parameter of a trait's method; remove it",
        );
    }
    if needs_sized_self(signature) {
        return match marks.first() {
            Some(mark) => mark.fail("has no effect here, since a method for `Self: Sized` is never called through a trait object"),
            None if function.default.is_none() && mentions(&signature.output, "impl") => {
                fail(&signature.output, "a proxy has no type to give for this `impl Trait`; give the method a default")
            }
            None => Ok(()),
        };
    }
    check_signature(signature, has_async_trait)
}

fn check_signature(signature: &Signature, has_async_trait: bool) -> Result<()> {
    const OPT_OUT: &str = "add `where Self: Sized` to leave it out of the trait object";
    match Receiver::of(signature) {
        Receiver::Ref | Receiver::Arc => {}
        Receiver::None => {
            return fail(
                &signature.ident,
                format_args!(
                    "a function with no `self` cannot be called through a trait object; {OPT_OUT}"
                ),
            );
        }
        _ => {
            return fail(
                &signature.receiver(),
                format_args!(
                    "a bean is shared, so its proxy can give only `&self` or `Arc<Self>`; take one of those, or {OPT_OUT}"
                ),
            );
        }
    }
    if let Some(parameter) = first_generic_parameter(signature) {
        return fail(
            parameter,
            format_args!(
                "a generic method cannot be called through a trait object; take a `&dyn Trait`, or {OPT_OUT}"
            ),
        );
    }
    if BoxedFuture::returned_by(signature).is_some_and(|future| future.is_sync) {
        return fail(
            &signature.output,
            "an intercepted future is not `Sync`, since an interceptor's is not; remove that bound",
        );
    }
    if let Safety::Unsafe(keyword) = &signature.safety {
        return fail(keyword, "a proxy cannot call an `unsafe` method; wrap it in a safe one");
    }
    if let Some(keyword) = signature.asyncness.filter(|_| !has_async_trait) {
        return fail(
            &keyword,
            "an `async fn` cannot be called through a trait object; put `#[async_trait]` below `#[interceptable]`",
        );
    }
    let parameters = signature
        .inputs
        .iter()
        .filter_map(|input| if let FnArg::Typed(typed) = input { Some(&*typed.ty) } else { None });
    let result =
        if let syn::ReturnType::Type(_, ty) = &signature.output { Some(&**ty) } else { None };
    for ty in parameters.chain(result) {
        if mentions(ty, "impl") {
            return fail(
                ty,
                format_args!(
                    "a method with `impl Trait` cannot be called through a trait object; use `dyn Trait`, or {OPT_OUT}"
                ),
            );
        }
        if names_self(ty) {
            return fail(
                ty,
                format_args!(
                    "a method that names `Self` cannot be called through a trait object; {OPT_OUT}"
                ),
            );
        }
        if let Type::Never(never) = bare(ty) {
            return fail(
                never,
                "a method that never returns has no result to intercept; return `Infallible`",
            );
        }
    }
    Ok(())
}

/// A trait object names every associated type, and only the trait's own can be listed here.
fn check_projections(written: &ItemTrait, signature: &Signature) -> Result<()> {
    let is_known = |name: &Ident| {
        written.items.iter().any(|item| matches!(item, TraitItem::Type(own) if own.ident == *name))
            || supertraits(written)
                .any(|path| path.segments.iter().any(|segment| !segment.arguments.is_none()))
    };
    let unknown = search(signature.to_token_stream(), &|rest| match rest {
        [this, first, second, TokenTree::Ident(name), ..]
            if this.to_string() == "Self"
                && is_punct(first, ':')
                && is_punct(second, ':')
                && !is_known(name) =>
        {
            Some(name.clone())
        }
        _ => None,
    });
    unknown.map_or(Ok(()), |name| fail(&name, format_args!("a proxy has to know this type of a supertrait; bind it there, as in `Super<{name} = u32>`, to a parameter of the trait if need be")))
}

/// Other than to reach an associated type.
fn names_self(ty: &Type) -> bool {
    let found = search(ty.to_token_stream(), &|rest| {
        let is_path =
            rest.get(1).is_some_and(|next| is_punct(next, ':') || next.to_string() == "as");
        (rest[0].to_string() == "Self" && !is_path).then_some(())
    });
    found.is_some()
}
