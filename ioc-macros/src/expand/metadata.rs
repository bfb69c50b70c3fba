//! The descriptions that can be read at run time.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

use super::{Expander, line, location, slice};
use crate::model::{Function, Marks, Point, Receiver};
use crate::parse::{Annotation, Argument, Kind};
use crate::table::Name;
use crate::tokens::{generated_at, name_of};

impl Expander<'_> {
    pub(super) fn annotations(&self, marks: &Marks<'_>) -> Vec<TokenStream> {
        marks.annotations.iter().flat_map(|annotation| self.describe(annotation)).collect()
    }

    pub(super) fn describe(&self, annotation: &Annotation) -> Vec<TokenStream> {
        match &annotation.kind {
            Kind::Annotate(constants) => {
                constants.iter().map(|constant| own_annotation(&self.outside(constant))).collect()
            }
            _ => vec![self.built_in(annotation)],
        }
    }

    fn built_in(&self, Annotation { name, kind, arguments, .. }: &Annotation) -> TokenStream {
        let attributes = slice(arguments.iter().map(|(key, value)| {
            let value = self.argument(value);
            quote!((#key, #value))
        }));
        let meta = match kind {
            Kind::Main(_) if matches!(name, Name::Component | Name::Injectable) => quote!(&[]),
            Kind::Main(_) if arguments.is_empty() || *name == Name::ConfigurationProperties => {
                quote!(__ioc::COMPONENT)
            }
            Kind::Main(_) => slice([quote!(__ioc::built_in("component", #attributes, &[]))]),
            _ => quote!(&[]),
        };
        let name = name.row().word;
        quote!(__ioc::built_in(#name, #attributes, #meta))
    }

    fn argument(&self, argument: &Argument) -> TokenStream {
        match argument {
            Argument::Text(text) => quote!(__ioc::text(#text)),
            Argument::Flag(flag) => quote!(__ioc::flag(#flag)),
            Argument::Integer(number) => {
                let number = self.outside(number);
                quote!(__ioc::integer(#number))
            }
            Argument::List(items) => {
                let items = slice(items.iter().map(|item| self.argument(item)));
                quote!(__ioc::list(#items))
            }
        }
    }

    pub(super) fn field_metadata(
        &self,
        Point { marks, name, span, .. }: &Point<'_>,
        ty: &TokenStream,
    ) -> TokenStream {
        let (cfgs, line, annotations) = (marks.cfgs(), line(*span), slice(self.annotations(marks)));
        quote!(#cfgs __ioc::field::<#ty>(#name, #line, #annotations))
    }

    /// Interceptors are asked about every method of a trait impl, to warn of those they cannot reach.
    pub(super) fn method_metadata(&self, function: &Function<'_>) -> Option<TokenStream> {
        let is_asked_about = cfg!(feature = "intercept")
            && self.of_trait.is_some()
            && function.receiver() != Receiver::None;
        (is_asked_about || !function.marks.annotations.is_empty())
            .then(|| self.describe_method(function.ident(), &function.marks))
    }

    pub(super) fn describe_method(&self, ident: &Ident, marks: &Marks<'_>) -> TokenStream {
        let (cfgs, name, location) = (marks.cfgs(), name_of(ident), location(ident.span()));
        let annotations = slice(self.annotations(marks));
        quote!(#cfgs __ioc::method(#name, #location, #annotations))
    }
}

pub(super) fn own_annotation(constant: &impl ToTokens) -> TokenStream {
    let value = quote_spanned!(generated_at(constant.span())=> &(#constant));
    quote!({
        static __IOC_ANNOTATION: __ioc::OwnAnnotation =
            __ioc::OwnAnnotation { value: #value, attributes: ::std::sync::OnceLock::new() };
        __ioc::own(&__IOC_ANNOTATION)
    })
}
