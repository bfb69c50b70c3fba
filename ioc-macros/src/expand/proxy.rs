//! The glue of an `#[interceptable]` trait: its impl for `Proxy`, and what the planner knows of it.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{
    Attribute, Error, FnArg, Generics, ItemTrait, Path, Result, ReturnType, Signature, TraitItem,
    TraitItemFn, TraitItemType, Type, parse_quote,
};

use super::{Expander, location};
use crate::model::{self, Marks, Receiver};
use crate::tokens::{generated_at, is_named, is_punct, name_of, rewrite, written};
use crate::traits::{BoxedFuture, needs_sized_self, supertraits, with_elided_lifetimes};

/// The supertraits that every proxy has, and whose methods are not intercepted.
const FORWARDED: [&str; 9] =
    ["Send", "Sync", "Unpin", "UnwindSafe", "RefUnwindSafe", "Any", "Debug", "Display", "Error"];

pub(crate) fn proxy(shadow: &ItemTrait, root: &Path) -> Result<TokenStream> {
    let glue = Glue::new(shadow);
    let (owner, no_generics) = (parse_quote!(()), Generics::default());
    let expander = Expander::beside(root, &owner, &no_generics);
    let describe = |method: &&TraitItemFn| {
        Ok(expander.describe_method(&method.sig.ident, &Marks::new(&method.attrs)?))
    };
    let metadata = glue.methods.iter().map(describe).collect::<Result<Vec<_>>>()?;
    let numbers = glue.methods.iter().enumerate().map(|(index, method)| {
        let (cfgs, variant) = (model::cfgs(&method.attrs), format_ident!("M{index}"));
        quote!(#cfgs #variant)
    });
    let (for_proxy, for_object, item) =
        (glue.impl_for_proxy()?, glue.impl_for_object(), glue.item(&expander));
    let allowances = allowances(&shadow.attrs);
    Ok(quote! {
        #allowances
        const _: () = {
            use #root::__private::{self as __ioc, Otherwise as _};
            // A variant's number is its method's place in the list, whichever of them are compiled.
            enum __IocMethod { #(#numbers),* }
            static __IOC_METHODS: &[#root::MethodMetadata] = &[#(#metadata),*];
            #for_proxy
            #for_object
            #item
        };
    })
}

fn allowances(attributes: &[Attribute]) -> TokenStream {
    let own = attributes.iter().filter(|attribute| attribute.path().is_ident("allow"));
    let is_deprecated = attributes.iter().any(|attribute| attribute.path().is_ident("deprecated"));
    let deprecated = is_deprecated.then(|| quote!(#[allow(deprecated)]));
    quote!(#(#own)* #deprecated)
}

struct Glue<'a> {
    shadow: &'a ItemTrait,
    /// The trait with its parameters as arguments.
    path: Path,
    /// Those that can be called through a trait object.
    methods: Vec<&'a TraitItemFn>,
    associated: Vec<&'a TraitItemType>,
}

impl<'a> Glue<'a> {
    fn new(shadow: &'a ItemTrait) -> Self {
        let (ident, (_, arguments, _)) = (&shadow.ident, shadow.generics.split_for_impl());
        let mut glue = Self {
            shadow,
            path: parse_quote!(#ident #arguments),
            methods: Vec::new(),
            associated: Vec::new(),
        };
        for item in &shadow.items {
            match item {
                TraitItem::Fn(method) if !needs_sized_self(&method.sig) => {
                    glue.methods.push(method)
                }
                TraitItem::Type(associated) => glue.associated.push(associated),
                _ => {}
            }
        }
        glue
    }

    /// Puts `with(Name)` for each `Self::Name` that is one of the trait's own associated types.
    fn projected(
        &self,
        tokens: &impl ToTokens,
        with: &impl Fn(&Ident) -> TokenStream,
    ) -> TokenStream {
        rewrite(tokens.to_token_stream(), &|level| {
            let (mut projected, mut rest) = (TokenStream::new(), &level[..]);
            while let [first, tail @ ..] = rest {
                rest = match tail {
                    [colon, _, TokenTree::Ident(name), after @ ..]
                        if first.to_string() == "Self"
                            && is_punct(colon, ':')
                            && self.associated.iter().any(|it| it.ident == *name) =>
                    {
                        projected.extend(with(name));
                        after
                    }
                    _ => {
                        projected.extend([first.clone()]);
                        tail
                    }
                };
            }
            projected
        })
    }

    /// The trait's parameters and `where` clause, with the bounds that a bean has anyway.
    fn generics(&self, with: &impl Fn(&Ident) -> TokenStream) -> (TokenStream, TokenStream) {
        let mut generics = self.shadow.generics.clone();
        let shared = quote!(::core::marker::Send + ::core::marker::Sync + 'static);
        let mut predicates: Vec<_> = generics
            .type_params()
            .map(|it| &it.ident)
            .map(|ident| quote!(#ident: #shared))
            .collect();
        predicates.extend(
            self.associated.iter().map(|it| with(&it.ident)).map(|ty| quote!(#ty: #shared)),
        );
        let written = generics.where_clause.take().into_iter().flat_map(|clause| clause.predicates);
        let is_of_self = |it: &syn::WherePredicate| matches!(it, syn::WherePredicate::Type(it) if crate::tokens::written(&it.bounded_ty) == "Self");
        predicates.extend(written.filter(|it| !is_of_self(it)).map(|it| self.projected(&it, with)));
        generics.type_params_mut().for_each(|it| it.default = None);
        generics.const_params_mut().for_each(|it| it.default = None);
        let parameters = generics.params.iter();
        (quote!(#(#parameters,)*), quote!(#(#predicates,)*))
    }

    /// `Trait<Parameters, Associated = ..>`
    fn bound(&self, with: &impl Fn(&Ident) -> TokenStream) -> TokenStream {
        let (ident, last) = (&self.shadow.ident, self.path.segments.last());
        let arguments =
            last.into_iter().flat_map(crate::tokens::arguments_of).map(ToTokens::to_token_stream);
        let bindings = self
            .associated
            .iter()
            .map(|it| (&it.ident, with(&it.ident)))
            .map(|(name, ty)| quote!(#name = #ty));
        let arguments = arguments.chain(bindings);
        quote!(#ident<#(#arguments),*>)
    }

    fn impl_for_proxy(&self) -> Result<TokenStream> {
        let path = &self.path;
        let of_target = |name: &Ident| quote!(<__IocTarget as #path>::#name);
        let ((parameters, predicates), object) =
            (self.generics(&of_target), object(&self.bound(&of_target)));
        let supertraits = supertraits(self.shadow).map(|path| self.projected(path, &of_target));
        let associated = self
            .associated
            .iter()
            .map(|it| (&it.ident, of_target(&it.ident)))
            .map(|(name, ty)| quote!(type #name = #ty;));
        let methods = self
            .methods
            .iter()
            .enumerate()
            .map(|(index, method)| self.method(method, index, &object));
        let methods = methods.collect::<Result<Vec<_>>>()?;
        let never_called = self.shadow.items.iter().filter_map(|item| match item {
            TraitItem::Fn(method) if needs_sized_self(&method.sig) && method.default.is_none() => {
                let (cfgs, signature) = (model::cfgs(&method.attrs), renamed(&method.sig));
                Some(quote!(#cfgs #signature { ::core::unreachable!("a proxy is had only as a trait object") }))
            }
            _ => None,
        });
        Ok(quote! {
            #[automatically_derived]
            impl<#parameters __IocTarget: ?::core::marker::Sized + #path + __ioc::Bean> #path for __ioc::proxy::Proxy<__IocTarget>
            where #predicates #(Self: #supertraits,)*
            {
                #(#associated)*
                #(#methods)*
                #(#never_called)*
            }
        })
    }

    fn method(
        &self,
        method: &TraitItemFn,
        index: usize,
        object: &TokenStream,
    ) -> Result<TokenStream> {
        let signature = renamed(&method.sig);
        let (path, ident, variant) = (&self.path, &signature.ident, format_ident!("M{index}"));
        let this = signature.receiver().map(|receiver| receiver.self_token);
        let elided = |ty: &dyn ToTokens| with_elided_lifetimes(&ty, &signature.generics);

        let (mut held, mut pattern, mut values) = (quote!(()), quote!(()), Vec::new());
        for input in signature.inputs.iter().rev() {
            let FnArg::Typed(typed) = input else { continue };
            if let Some(cfg) = typed.attrs.iter().find(|attribute| attribute.path().is_ident("cfg"))
            {
                return Err(Error::new_spanned(
                    cfg,
                    "an argument has one index for interceptors, so it cannot have a `cfg`; put that on the method",
                ));
            }
            let (variable, ty) = (&typed.pat, elided(&typed.ty));
            held = quote!(({
                let __held = (&&&&&__ioc::proxy::Of::<fn(#ty)>::TYPE).__ioc_hold(#variable);
                (&&&__ioc::proxy::Of::value(&__held)).__ioc_repeatable(__held)
            }, #held));
            pattern = quote!((#variable, #pattern));
            values.insert(0, variable);
        }

        let future = BoxedFuture::returned_by(&signature);
        if let Some(input) =
            future.as_ref().and_then(|future| future.short_lived_input(&method.sig))
        {
            return Err(Error::new_spanned(
                input,
                "the future must be able to borrow this, since an interceptor holds it until the end; give both one lifetime, or write an `async fn` under `#[async_trait]`",
            ));
        }
        let output = match (&future, &signature.output) {
            (Some(future), _) => elided(future.output),
            (None, ReturnType::Type(_, ty)) => elided(ty),
            (None, ReturnType::Default) => quote!(()),
        };
        // What a future gives may itself be a future.
        let reach = future.is_none().then(|| quote!(&));
        let returns = quote_spanned! {generated_at(signature.output.span())=>
            (#reach &&&__ioc::proxy::Of::<#output>::TYPE).__ioc_failing((&&&__ioc::proxy::Of::<fn(#output)>::TYPE).__ioc_place())
        };
        // A future that outlives the borrow of `self` holds the bean and its interceptors itself.
        let is_owning = Receiver::of(&signature) == Receiver::Arc
            || future.as_ref().is_some_and(BoxedFuture::is_static);
        let lend = (is_owning && Receiver::of(&signature) == Receiver::Ref).then(|| quote!(&*));
        let (target, advice) = match is_owning {
            true => (
                quote!(::std::sync::Arc::clone(&#this.target)),
                quote!(::std::sync::Arc::clone(__advice)),
            ),
            false => (quote!(&*#this.target), quote!(&**__advice)),
        };
        let forward = |target: &TokenStream| quote!(<__IocTarget as #path>::#ident(#lend #target, #(#values),*));
        let (direct, deferred) = (forward(&target), forward(&quote!(__target)));
        let (deferred, run) = match &future {
            Some(future) if future.is_send => {
                (deferred, quote_spanned!(generated_at(ident.span())=> call_async(#advice, __call)))
            }
            Some(_) => (deferred, quote!(call_local(#advice, __call))),
            None => (
                quote!(::core::future::ready(#deferred)),
                quote!(call(__advice, (&&__ioc::proxy::Of::value(&__call)).__ioc_sendable(__call))),
            ),
        };
        let (cfgs, allowances) = (model::cfgs(&method.attrs), allowances(&method.attrs));
        Ok(quote! {
            #cfgs #allowances
            #signature {
                let ::core::option::Option::Some(__advice) = __ioc::proxy::Proxy::advice::<#object>(&#this, __IocMethod::#variant as usize) else {
                    return #direct;
                };
                use __ioc::proxy::probes::*;
                let __returns = #returns;
                let __call = __ioc::proxy::Frame::new(#target, #held, __returns, |__target, #pattern| #deferred);
                __ioc::proxy::#run
            }
        })
    }

    fn impl_for_object(&self) -> TokenStream {
        let parameter = |name: &Ident| format_ident!("__Ioc{}", name_of(name)).into_token_stream();
        let (parameters, predicates) = self.generics(&parameter);
        let associated = self.associated.iter().map(|it| {
            let (name, bounds) = (parameter(&it.ident), self.projected(&it.bounds, &parameter));
            quote!(#name: #bounds,)
        });
        let (parameters, bound) = (quote!(#parameters #(#associated)*), self.bound(&parameter));
        let own = object(&bound);
        let inherited: Vec<_> =
            supertraits(self.shadow).filter(|path| !is_named(path, &FORWARDED)).collect();
        let objects = inherited.iter().map(|path| object(&self.projected(path, &parameter)));
        let message = format!(
            "`{}` cannot be intercepted, since a supertrait is not interceptable",
            self.shadow.ident
        );
        let names = Vec::from_iter(inherited.iter().map(|path| format!("`{}`", written(path))));
        let note = format!(
            "{} lacks `#[interceptable]`; if that is another crate's trait, declare the methods that you need in this one",
            names.join(" or ")
        );
        let blamed = generated_at(inherited.first().map_or_else(Span::call_site, Spanned::span));
        // Through a trait of its own, the error for a missing impl can be worded.
        let (erase, helper) = match inherited.is_empty() {
            true => (quote!(__proxy), TokenStream::new()),
            false => (
                quote_spanned!(blamed=> <__ioc::proxy::Proxy<Self> as __IocErase<Self>>::erase(__proxy)),
                quote! {
                    #[diagnostic::on_unimplemented(message = #message, label = "a proxy has to implement every supertrait", note = #note)]
                    trait __IocErase<T: ?::core::marker::Sized> {
                        fn erase(this: ::std::sync::Arc<Self>) -> ::std::sync::Arc<T>;
                    }

                    #[diagnostic::do_not_recommend]
                    impl<#parameters __IocProxy: #bound + __ioc::Bean> __IocErase<#own> for __IocProxy where #predicates {
                        fn erase(this: ::std::sync::Arc<Self>) -> ::std::sync::Arc<#own> { this }
                    }
                },
            ),
        };
        quote! {
            #helper

            #[automatically_derived]
            impl<#parameters> __ioc::proxy::Interceptable for #own where #predicates {
                const METHODS: &'static [__ioc::proxy::MethodMetadata] = __IOC_METHODS;
                const SUPERTRAITS: &'static [__ioc::proxy::Payload] = &[#(__ioc::Probe::<#objects>::__IOC_PROXYING),*];

                fn erase(__proxy: ::std::sync::Arc<__ioc::proxy::Proxy<Self>>) -> ::std::sync::Arc<Self> { #erase }
            }
        }
    }

    /// By it the planner knows a bean that no macro saw, such as an `instance`, to be interceptable.
    fn item(&self, expander: &Expander<'_>) -> TokenStream {
        let ident = &self.shadow.ident;
        let (name, location) = (name_of(ident), location(ident.span()));
        let is_concrete = self.shadow.generics.params.is_empty() && self.associated.is_empty();
        let object: Type = parse_quote!(dyn #ident);
        let views =
            is_concrete.then(|| expander.views(&object, &quote!(__IocFull), None)).into_iter();
        quote! {
            static __IOC_ITEM: __ioc::Item = __ioc::Item {
                metadata: __ioc::ItemMetadata {
                    ty: __ioc::TypeKey::of_function(|| ::core::concat!(::core::module_path!(), "::", #name)),
                    module_path: ::core::module_path!(),
                    location: #location,
                    annotations: &[],
                    fields: &[],
                    methods: __IOC_METHODS,
                },
                position: (0, 0),
                kind: __ioc::ItemKind::Trait,
                scanned: false,
                default_name: "",
                doc: "",
                from_fields: ::core::option::Option::None,
                modifiers: &[#(__ioc::Modifier::Provides(#views)),*],
                members: &[],
                parts: &[],
            };
            __ioc::submit!(__IOC_ITEM);
        }
    }
}

fn object(bound: &TokenStream) -> TokenStream {
    quote!(dyn #bound + ::core::marker::Send + ::core::marker::Sync)
}

/// With a plain name for each parameter, since the trait may have patterns or none.
fn renamed(signature: &Signature) -> Signature {
    let mut signature = signature.clone();
    for (index, input) in signature.inputs.iter_mut().enumerate() {
        if let FnArg::Typed(typed) = input {
            let variable = format_ident!("__argument{index}");
            *typed.pat = parse_quote!(#variable);
        }
    }
    signature
}
