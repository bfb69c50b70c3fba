use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::punctuated::Punctuated;
use syn::{
    Data, DeriveInput, Error, Expr, Fields, Path, Result, Token, parenthesized, parse_quote,
};

use crate::expand::{own_annotation, snake_case};
use crate::tokens::name_of;

pub(crate) fn annotation(input: &DeriveInput) -> TokenStream {
    let (mut root, mut meta) = (parse_quote!(::ioc_core), Vec::new());
    let parts = read_options(input, &mut root, &mut meta).and_then(|()| attributes(input));
    let error = parts.as_ref().err().map(Error::to_compile_error);
    let attributes = parts.unwrap_or_else(|_| quote!(::std::vec::Vec::new()));

    let (ident, name, meta) =
        (&input.ident, snake_case(&input.ident), meta.iter().map(own_annotation));
    let (parameters, arguments, _) = input.generics.split_for_impl();
    quote! {
        #error
        const _: () = {
            use #root::__private::{self as __ioc, Describe as _};

            #[automatically_derived]
            impl #parameters #root::Annotation for #ident #arguments where Self: __ioc::Bean {
                fn __name(&self) -> &'static str {
                    #name
                }

                fn __attributes(&self) -> ::std::vec::Vec<(&'static str, ::core::option::Option<#root::AttributeValue>)> {
                    #attributes
                }

                fn __meta(&self) -> &'static [#root::AnnotationAttributes] {
                    static __IOC_META: &[#root::AnnotationAttributes] = &[#(#meta),*];
                    __IOC_META
                }
            }
        };
    }
}

fn read_options(input: &DeriveInput, root: &mut Path, meta: &mut Vec<Expr>) -> Result<()> {
    input.attrs.iter().filter(|attribute| attribute.path().is_ident("annotation")).try_for_each(
        |attribute| {
            attribute.parse_nested_meta(|option| {
                if option.path.is_ident("crate") {
                    *root = option.value()?.parse()?;
                } else if option.path.is_ident("meta") {
                    let constants;
                    parenthesized!(constants in option.input);
                    meta.extend(Punctuated::<Expr, Token![,]>::parse_terminated(&constants)?);
                } else {
                    return Err(option.error(
                        "unknown argument; write \
                         `#[annotation(meta(CONSTANT))]` or \
                         `#[annotation(crate = path)]`",
                    ));
                }
                Ok(())
            })
        },
    )
}

/// An expression that lists the fields of `self`. An enum's variant is its `"value"`.
fn attributes(input: &DeriveInput) -> Result<TokenStream> {
    if !input.generics.params.is_empty() {
        return Err(Error::new_spanned(
            &input.generics,
            "an annotation cannot be generic; use concrete types and `&'static`",
        ));
    }
    let arms = match &input.data {
        Data::Struct(data) => vec![arm(&quote!(Self), &data.fields, None)],
        Data::Enum(data) => data
            .variants
            .iter()
            .map(|variant| {
                let ident = &variant.ident;
                arm(&quote!(Self::#ident), &variant.fields, Some(name_of(ident)))
            })
            .collect(),
        Data::Union(data) => {
            return Err(Error::new_spanned(
                data.union_token,
                "an annotation cannot be a union; use a struct or an enum",
            ));
        }
    };
    Ok(quote!(match *self { #(#arms)* }))
}

fn arm(path: &TokenStream, fields: &Fields, variant: Option<String>) -> TokenStream {
    let variables: Vec<_> =
        (0..fields.len()).map(|index| format_ident!("__field{index}")).collect();
    let members = fields.members();
    let names = fields.iter().enumerate().map(|(index, field)| match &field.ident {
        Some(ident) => name_of(ident),
        None if fields.len() == 1 && variant.is_none() => "value".to_owned(),
        None => index.to_string(),
    });
    let variant = variant.iter();
    quote! {
        #path { #(#members: ref #variables),* } => ::std::vec![
            #(("value", ::core::option::Option::Some(__ioc::text(#variant))),)*
            #((#names, (&&&&__ioc::Argument(#variables)).attribute()),)*
        ],
    }
}
