//! For each field or parameter: what it asks the planner for, and how it takes its value.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;

use super::carried::require_qualifier;
use super::metadata::own_annotation;
use super::{Expander, as_generated, line};
use crate::model::{Function, Marks, Point};
use crate::parse::ValueSource;
use crate::table::Name;
use crate::tokens::{bare, generated_at, last_segment};

/// The injected parameters of a function.
#[derive(Default)]
pub(super) struct Parameters {
    pub(super) points: Vec<TokenStream>,
    /// Statements that take the values, so that a future can own them.
    pub(super) bindings: TokenStream,
    pub(super) arguments: Vec<TokenStream>,
}

impl Expander<'_> {
    /// An alias of a field's type, and a use of it that spans the type.
    ///
    /// It is named at the struct's own name. An error in the type then reads the same for both, and
    /// rustc shows it once.
    pub(super) fn field_alias(
        &self,
        owner: &Ident,
        index: usize,
        field: &Point<'_>,
    ) -> (TokenStream, TokenStream) {
        let (cfgs, ty, name) =
            (field.marks.cfgs(), self.ty(field.ty), format!("__IocField{index}"));
        let spans: Vec<_> = ty.clone().into_iter().map(|tree| tree.span()).collect();
        let (declared, used) =
            (Ident::new(&name, owner.span()), Ident::new(&name, owner.span().located_at(spans[0])));
        (
            quote!(#cfgs type #declared = #ty;),
            quote_spanned!(owner.span().located_at(spans[spans.len() - 1])=> #used<>),
        )
    }

    /// The field's point, if it is injected, and its part of the struct expression.
    pub(super) fn field(
        &self,
        field: &Point<'_>,
        ty: &TokenStream,
    ) -> (Option<TokenStream>, TokenStream) {
        let (point, value) = match field.initializer() {
            Some(Some(expression)) => (None, self.outside(expression)),
            Some(None) => (None, default(ty)),
            None => {
                let qualifiers = self.qualifiers(&field.marks);
                let (point, value) = self.point(
                    field,
                    ty,
                    "Field",
                    &quote!(__ioc::Field<__IOC_HAS_CONSTRUCTOR>),
                    qualifiers,
                );
                (Some(point), value)
            }
        };
        let (cfgs, name) =
            (field.marks.cfgs(), field.ident.map(|ident| as_generated(quote!(#ident:))));
        (point, quote!(#cfgs #name #value))
    }

    pub(super) fn parameters(&self, function: &Function<'_>) -> Parameters {
        let root = self.root;
        // On a setter, `#[qualifier]` speaks of the parameters. On a `#[bean]`, of the bean.
        let is_setter = function.marks.has(Name::Autowired);
        let shared_qualifiers =
            if is_setter { self.qualifiers(&function.marks) } else { Vec::new() };
        let mut parameters = Parameters::default();
        for (index, parameter) in function.parameters.iter().enumerate() {
            let (variable, cfgs) = (format_ident!("__argument{index}"), parameter.marks.cfgs());
            let (ty, lend) = match bare(parameter.ty) {
                Type::Reference(to) => (self.owned(parameter, bare(&to.elem)), Some(quote!(&))),
                ty => (self.ty(ty), None),
            };
            let qualifiers =
                [self.qualifiers(&parameter.marks), shared_qualifiers.clone()].concat();
            let (point, value) =
                self.point(parameter, &ty, "Parameter", &quote!(#root::Dependency), qualifiers);
            parameters.points.push(point);
            parameters.bindings.extend(quote!(#cfgs let #variable = #value;));
            let is_unsized_bean = matches!(bare(parameter.ty), Type::Reference(to) if matches!(bare(&to.elem), Type::TraitObject(_)));
            // A reference to an `Arc` would be unsized into the trait object rather than dereferenced.
            let through = is_unsized_bean.then(|| quote!(*));
            parameters.arguments.push(quote!(#cfgs #lend #through #variable));
        }
        parameters
    }

    fn qualifiers(&self, marks: &Marks<'_>) -> Vec<TokenStream> {
        let carried = marks.constants().map(|constant| own_annotation(&self.outside(constant)));
        marks
            .qualifiers()
            .map(|text| quote!(Written(#text)))
            .chain(carried.map(|own| quote!(CarriedBy(#own))))
            .collect()
    }

    /// What to take for a parameter of type `&borrowed`.
    fn owned(&self, parameter: &Point<'_>, borrowed: &Type) -> TokenStream {
        let ty = self.ty(borrowed);
        let is_unsized = matches!(borrowed, Type::Slice(_))
            || last_segment(borrowed)
                .is_some_and(|last| last.ident == "str" || last.ident == "Path");
        match parameter.value() {
            Some(_) if is_unsized => quote!(<#ty as ::std::borrow::ToOwned>::Owned),
            Some(ValueSource::Text(_)) => ty,
            None if parameter.is_cloned() => ty,
            source => {
                let is_value = source.map(|_| quote!(|| __ioc::Probe::<#ty>::__IOC_IS_VALUE));
                quote!(<__ioc::When<{ __ioc::Probe::<#ty>::__IOC_IS_INJECTABLE #is_value }> as __ioc::Choose<#ty, ::std::sync::Arc<#ty>>>::Chosen)
            }
        }
    }

    /// `unmarked` is the trait that fills a point with no marks.
    fn point(
        &self,
        point: &Point<'_>,
        ty: &TokenStream,
        kind: &str,
        unmarked: &TokenStream,
        qualifiers: Vec<TokenStream>,
    ) -> (TokenStream, TokenStream) {
        let filler = match point.value() {
            Some(source) => {
                let probe = quote!(__ioc::Probe::<#ty>);
                let is_bean = if matches!(source, ValueSource::Text(_)) {
                    quote!(false)
                } else {
                    quote!(#probe::__IOC_IS_INJECTABLE)
                };
                quote!(__ioc::Valued<{ __ioc::value_mode(#is_bean, #probe::__IOC_IS_VALUE, #probe::__IOC_IS_PARSED_INSIDE) }>)
            }
            None if point.is_cloned() => quote!(__ioc::Cloned),
            None => unmarked.clone(),
        };
        let take = quote!(<#ty as #filler>::take(__supply));
        let (source, value) = match point.value() {
            None => (None, take),
            Some(ValueSource::Text(text)) => (Some(quote!(Text(#text))), quote!(#take?)),
            Some(ValueSource::Required) => (Some(quote!(Required)), quote!(#take?)),
            Some(ValueSource::Defaulted) => {
                let default = default(ty);
                (
                    Some(quote!(Defaulted)),
                    quote!(if __supply.skip_if_unset() { #default } else { #take? }),
                )
            }
        };

        let (cfgs, name, line, kind) = (
            point.marks.cfgs(),
            &point.name,
            line(point.span),
            Ident::new(kind, Span::call_site()),
        );
        let mut described =
            quote!(__ioc::point(#name, #line, __ioc::PointKind::#kind, <#ty as #filler>::NEED));
        if source.is_some() || !qualifiers.is_empty() {
            let source = source.unwrap_or_else(|| quote!(Autowired));
            described = quote!(__ioc::Point { source: __ioc::Source::#source, qualifiers: &[#(__ioc::Qualifier::#qualifiers),*], ..#described });
        }
        if let Some(check) = require_qualifier(self, &point.marks).filter(|_| kind == "Parameter") {
            described = quote!({ #check #described });
        }
        (quote!(#cfgs #described), value)
    }
}

fn default(ty: &TokenStream) -> TokenStream {
    quote_spanned!(generated_at(ty.span())=> <#ty as ::core::default::Default>::default())
}
