//! What annotations say about a bean, as data for the scan.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Path, Type, TypeParamBound};

use super::{Expander, as_generated, optional};
use crate::model::Marks;
use crate::parse::Effect;
use crate::tokens::{bare, generated_at, name_of};

impl Expander<'_> {
    /// `bean` is the type that `provides` converts from.
    pub(super) fn modifiers(&self, marks: &Marks<'_>, bean: &TokenStream) -> Vec<TokenStream> {
        marks.effects().map(|effect| self.modifier(effect, bean)).collect()
    }

    pub(super) fn modifier(&self, effect: &Effect, bean: &TokenStream) -> TokenStream {
        let root = self.root;
        let key = |ty: &Type| {
            let ty = self.ty(ty);
            quote!(__ioc::TypeKey::of::<#ty>())
        };
        let function = |ty: &Type, function: TokenStream| {
            let ty = self.ty(ty);
            quote!(<#ty as #root::#function)
        };
        let with = |variant: &str, payload: TokenStream| {
            let variant = quote::format_ident!("{variant}");
            quote!(__ioc::Modifier::#variant(#payload))
        };
        let condition = |test: TokenStream| with("Condition", quote!(__ioc::Test::#test));
        match effect {
            Effect::Primary => quote!(__ioc::Modifier::Primary),
            Effect::Fallback => quote!(__ioc::Modifier::Fallback),
            Effect::Decorator => quote!(__ioc::Modifier::Decorator),
            Effect::Name(name) => with("Name", quote!(#name)),
            Effect::Alias(alias) => with("Alias", quote!(#alias)),
            Effect::Class(class) => with("Class", quote!(#class)),
            Effect::Provides(ty) => with("Provides", self.views(ty, bean, None)),
            Effect::Scope(scope) => with("Scope", quote!(#scope)),
            Effect::Lazy(lazy) => with("Lazy", quote!(#lazy)),
            Effect::Qualifier(qualifier) => with("Qualifier", quote!(#qualifier)),
            Effect::Order(order) => with("Order", self.outside(order)),
            Effect::DependsOn(name) => with("DependsOn", quote!(#name)),
            Effect::Role(role) => with("Role", as_generated(quote!(#root::BeanRole::#role))),
            Effect::Description(text) => with("Description", quote!(#text)),
            Effect::AutowireCandidate(candidate) => with("AutowireCandidate", quote!(#candidate)),
            Effect::InitMethod(method) => with("InitMethod", name_of(method).into_token_stream()),
            Effect::DestroyMethod(method) => {
                with("DestroyMethod", name_of(method).into_token_stream())
            }
            Effect::Import(ty) => with("Import", key(ty)),
            Effect::Selector(ty) => {
                with("Selector", function(ty, quote!(ImportSelector > ::select)))
            }
            Effect::Registrar(ty) => {
                let register = function(ty, quote!(ImportBeanDefinitionRegistrar > ::register));
                with("Registrar", quote!(&__ioc::Registrar(#register)))
            }
            Effect::Scan(None) => quote!(__ioc::Modifier::ScanOwnModule),
            Effect::Scan(Some(path)) => {
                let path = module(path);
                quote!(__ioc::Modifier::Scan(#path, ::core::module_path!()))
            }
            Effect::ScanOf(ty) => with("ScanOf", key(ty)),
            Effect::Profile(expressions) => condition(quote!(Profile(&[#(#expressions),*]))),
            Effect::OnProperty { key, having_value, match_if_missing } => {
                let having_value = optional(having_value.as_ref());
                condition(
                    quote!(Property { key: #key, having_value: #having_value, match_if_missing: #match_if_missing }),
                )
            }
            Effect::OnClass { path, linked } => {
                condition(quote!(Class { path: #path, linked: #linked }))
            }
            Effect::OnCondition(ty) => {
                let (key, matches) = (key(ty), function(ty, quote!(Condition > ::matches)));
                condition(quote!(Custom(#key, #matches)))
            }
            Effect::OnBean(ty) => {
                let key = key(ty);
                condition(quote!(Bean(#key)))
            }
            Effect::OnMissingBean(ty) => {
                let key = optional(ty.as_ref().map(key));
                condition(quote!(MissingBean(#key)))
            }
        }
    }

    /// A trait object without and with `Send + Sync`. Any other type is both.
    pub(super) fn plain_and_full(&self, ty: &Type) -> (TokenStream, TokenStream) {
        match bare(ty) {
            Type::TraitObject(object) => {
                let is_marker = |bound: &&TypeParamBound| {
                    let TypeParamBound::Trait(bound) = bound else { return false };
                    bound
                        .path
                        .segments
                        .last()
                        .is_some_and(|last| last.ident == "Send" || last.ident == "Sync")
                };
                let (keyword, bounds) =
                    (&object.dyn_token, object.bounds.iter().filter(|bound| !is_marker(bound)));
                let plain = self.ty(&quote!(#keyword #(#bounds)+*));
                (plain.clone(), quote!(#plain + ::core::marker::Send + ::core::marker::Sync))
            }
            other => (self.ty(other), self.ty(other)),
        }
    }

    /// `dyn Trait` and `dyn Trait + Send + Sync`. Where the trait lacks those supertraits the first
    /// cannot be shared, and both views are the second.
    ///
    /// The second has the `payload`, or else what is known of the trait.
    pub(super) fn views(
        &self,
        ty: &Type,
        bean: &TokenStream,
        payload: Option<TokenStream>,
    ) -> TokenStream {
        let of_trait =
            cfg!(feature = "intercept").then(|| quote!(__ioc::Probe::<__IocFull>::__IOC_PROXYING));
        let payload = payload.or(of_trait).map(|payload| quote!(.with(#payload)));
        let (plain, full) = self.plain_and_full(ty);
        let cast = quote_spanned!(generated_at(ty.span())=> __bean.cloned::<#bean>());
        quote!({
            type __IocFull = #full;
            type __IocPlain = <__ioc::When<{ __ioc::Probe::<#plain>::__IOC_IS_SHAREABLE }> as __ioc::Choose<#plain, __IocFull>>::Chosen;
            fn __ioc_cast(__bean: &__ioc::Instance) -> ::std::sync::Arc<__IocPlain> {
                #cast
            }
            &[
                __ioc::View::new::<__IocPlain, __IocFull>(
                    |__bean| __ioc::Instance::new::<__IocPlain>(__ioc_cast(__bean)),
                    |__twin| __ioc::Instance::new::<__IocPlain>(__twin.cloned::<__IocFull>()),
                ),
                __ioc::View::new::<__IocFull, __IocPlain>(
                    |__bean| __ioc::Instance::new::<__IocFull>(__ioc_cast(__bean)),
                    |__twin| __ioc::Instance::new::<__IocFull>(__twin.cloned::<__IocPlain>()),
                )#payload,
            ]
        })
    }
}

/// The path as text. Its first segment is imported, since naming a crate is what links it; the
/// rest is not, since it may be private.
fn module(path: &Path) -> TokenStream {
    let segments: Vec<_> = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
    let text =
        format!("{}{}", if path.leading_colon.is_some() { "::" } else { "" }, segments.join("::"));
    let (colon, first) = (&path.leading_colon, path.segments.first());
    match &*segments[0] {
        "crate" | "self" | "super" => quote!(#text),
        "$crate" => text.replacen("$crate", "crate", 1).into_token_stream(),
        _ => {
            let first = as_generated(quote!(#colon #first));
            quote!({ use #first as _; #text })
        }
    }
}
