//! Mappings, tasks, schedules and health checks, as entry points.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, LitStr, ReturnType, Type};

use super::{Expander, line, location};
use crate::model::{Function, Receiver};
use crate::parse::Annotation;
use crate::table::Name;
use crate::tokens::{generated_at, name_of};

impl Expander<'_> {
    /// `prefix` is the impl's `#[request_mapping]`.
    pub(super) fn entry_points(
        &self,
        function: &Function<'_>,
        prefix: Option<&Annotation>,
    ) -> Vec<TokenStream> {
        let entry = |annotation: &Annotation| {
            let mut settings = Vec::from_iter(annotation.settings());
            let (kind, label, points, payload) = match annotation.name.verb() {
                Some(verb) => {
                    settings.splice(..0, prefix.into_iter().flat_map(Annotation::settings));
                    (
                        "route",
                        format!("{verb} {}", written_path(&settings)),
                        self.extractors(function),
                        self.route(function, &verb),
                    )
                }
                None => {
                    let (kind, role) = match annotation.name {
                        Name::BackgroundTask => ("task", quote!(Task)),
                        Name::Scheduled => ("schedule", quote!(Schedule)),
                        Name::HealthCheck => ("health check", quote!(HealthCheck)),
                        _ => return None,
                    };
                    let label = Vec::from_iter(
                        settings.iter().map(|(key, text)| format!("{key} = {:?}", text.value())),
                    );
                    (kind, label.join(", "), Vec::new(), self.job(function, &role))
                }
            };
            let (cfgs, name, location) = (
                function.marks.cfgs(),
                name_of(function.ident()),
                location(function.ident().span()),
            );
            let settings = settings.iter().map(|(key, text)| quote!((#key, #text)));
            Some(quote! {
                #cfgs __ioc::Member::Entry(&__ioc::EntryPoint {
                    kind: #kind,
                    label: #label,
                    name: #name,
                    location: #location,
                    points: &[#(#points),*],
                    settings: &[#(#settings),*],
                    payload: &#payload,
                })
            })
        };
        function.marks.annotations.iter().filter_map(entry).collect()
    }

    /// A free function has no bean, so one stands for it, and has its conditions.
    pub(super) fn bean_for_a_handler(&self, function: &Function<'_>) -> TokenStream {
        let (name, location, doc) =
            (name_of(function.ident()), location(function.ident().span()), function.marks.doc());
        let modifiers = self.modifiers(&function.marks, &TokenStream::new());
        quote! {
            __ioc::Member::Bean(&__ioc::BeanMethod {
                factory: __ioc::Factory {
                    name: #name,
                    location: #location,
                    product: __ioc::TypeKey::of::<__ioc::FreeFunction>(),
                    points: &[],
                    is_async: false,
                    call: |_| __ioc::built(__ioc::FreeFunction),
                },
                doc: #doc,
                modifiers: &[__ioc::Modifier::Name(::core::concat!(::core::module_path!(), "::", #name)), #(#modifiers),*],
                callables: &[],
                calls: &[],
                types: &[],
            })
        }
    }

    fn extractors(&self, function: &Function<'_>) -> Vec<TokenStream> {
        let points = function.parameters.iter().map(|parameter| {
            let (cfgs, name, line, ty) = (parameter.marks.cfgs(), &parameter.name, line(parameter.span), self.ty(parameter.ty));
            quote!(#cfgs __ioc::point(#name, #line, __ioc::PointKind::Parameter, __ioc::Probe::<#ty>::__IOC_EXTRACTS))
        });
        points.collect()
    }

    /// The statement that gets the bean out of `__call`, and the argument that passes it.
    fn bean_of_call(&self, function: &Function<'_>) -> (Option<TokenStream>, Option<TokenStream>) {
        let owner = self.owner;
        let argument = match function.receiver() {
            Receiver::None => None,
            Receiver::Arc => Some(quote!(__this,)),
            _ => Some(quote!(&__this,)),
        };
        (
            argument.is_some().then(|| quote!(let __this = __call.receiver::<#owner>().await?;)),
            argument,
        )
    }

    fn route(&self, function: &Function<'_>, verb: &str) -> TokenStream {
        let ((this, this_argument), path) = (self.bean_of_call(function), self.path(function));
        let (mut bindings, mut arguments, mut plain) = (Vec::new(), Vec::new(), Vec::new());
        for (index, parameter) in function.parameters.iter().enumerate() {
            let (variable, cfgs, ty) =
                (format_ident!("__argument{index}"), parameter.marks.cfgs(), self.ty(parameter.ty));
            let span = generated_at(parameter.ty.span());
            let whole = quote_spanned!(span=> <#ty as __ioc::FromWhole<_>>::extract(__call.parts, __call.body).await?);
            let head =
                quote_spanned!(span=> <#ty as __ioc::FromHead>::extract(&mut __call.parts).await?);
            // Only the last may take the body, and `#[cfg]`s decide which that is.
            let later = function.parameters[index + 1..].iter().map(|it| it.marks.cfg_predicate());
            bindings.push(match later.collect::<Option<Vec<_>>>().as_deref() {
                None => quote!(#cfgs let #variable = #head;),
                Some([]) => quote!(#cfgs let #variable = #whole;),
                Some(later) => quote! {
                    #cfgs #[cfg(any(#(#later),*))] let #variable = #head;
                    #cfgs #[cfg(not(any(#(#later),*)))] let #variable = #whole;
                },
            });
            arguments.push(quote!(#cfgs #variable));
            plain.push(if cfgs.is_empty() {
                quote!(__ioc::Probe::<#ty>::__IOC_IS_PLAIN)
            } else {
                quote!(false)
            });
        }
        let reply = quote_spanned!(result_span(function)=> __ioc::Reply::reply(__returned));
        let call = boxed(
            function,
            &quote!(#this #(#bindings)* let __returned = #path(#this_argument #(#arguments),*).await; #reply),
        );
        let (filter, is_changed) =
            (Ident::new(verb, Span::call_site()), this.is_some() || arguments.len() > 1);
        let binding = is_changed.then(|| quote!(mut));
        let misfits = function.parameters.iter().map(|parameter| {
            let (cfgs, ty) = (parameter.marks.cfgs(), self.ty(parameter.ty));
            quote!(#cfgs __ioc::Probe::<#ty>::__IOC_MISFIT)
        });
        quote!(__ioc::Route { verb: (#verb, __ioc::MethodFilter::#filter), is_plain: true #(&& #plain)*, misfits: &[#(#misfits),*], call: |#binding __call| #call })
    }

    fn job(&self, function: &Function<'_>, role: &TokenStream) -> TokenStream {
        let ((this, this_argument), path) = (self.bean_of_call(function), self.path(function));
        let (binding, argument) = (function.parameters.first())
            .map(|parameter| {
                let (cfgs, ty) = (parameter.marks.cfgs(), self.ty(parameter.ty));
                (quote!(#cfgs let __shutdown = <#ty as __ioc::JobParameter>::of(::core::clone::Clone::clone(&__call.shutdown));), quote!(#cfgs __shutdown))
            })
            .unzip();
        let outcome = quote_spanned!(result_span(function)=> __ioc::Outcome::outcome(__returned));
        let settled = |call| match &function.signature.output {
            ReturnType::Type(_, ty) if matches!(**ty, Type::Never(_)) => call,
            _ => quote!(let __returned = #call; #outcome),
        };
        let body = if function.is_async() {
            settled(quote!(#path(#this_argument #argument).await))
        } else {
            let work = settled(quote!(#path(#this_argument #argument)));
            quote!(__call.blocking(move || { #work }).await)
        };
        let call = boxed(function, &quote!(#this #binding #body));
        let is_async = function.is_async();
        quote!(__ioc::Job { role: __ioc::JobRole::#role, is_async: #is_async, call: |__call| #call })
    }
}

fn written_path(parts: &[&(String, LitStr)]) -> String {
    let path = parts
        .iter()
        .map(|(_, text)| text.value())
        .fold(String::new(), |before, part| format!("{}{part}", before.trim_end_matches('/')));
    if path.is_empty() { "/".to_owned() } else { path }
}

/// An error about a future that is not `Send` points at the function's name.
fn boxed(function: &Function<'_>, body: &TokenStream) -> TokenStream {
    quote_spanned!(generated_at(function.ident().span())=> __ioc::boxed(async move { #body }))
}

fn result_span(function: &Function<'_>) -> Span {
    generated_at(if let ReturnType::Type(_, ty) = &function.signature.output {
        ty.span()
    } else {
        function.ident().span()
    })
}
