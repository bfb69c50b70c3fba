use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{
    Attribute, Data, DeriveInput, Error, Expr, Fields, Ident, Meta, Path, Result, Token,
    parenthesized, parse_quote,
};

use crate::expand::{self, snake_case};
use crate::parse::{self, Annotation};
use crate::tokens::{generated_at, name_of};
use crate::validate;

struct Options {
    root: Path,
    /// What `carries` lists, and an `annotate` for each `meta`.
    carried: Vec<Annotation>,
}

pub(crate) fn annotation(input: &DeriveInput) -> TokenStream {
    let mut options = Options { root: parse_quote!(::ioc_core), carried: Vec::new() };
    let parts = options.read(input).and_then(|()| Ok((attributes(input)?, aliases(input)?)));
    let error = parts.as_ref().err().map(Error::to_compile_error);
    let (attributes, aliases) =
        parts.unwrap_or_else(|_| (quote!(::std::vec::Vec::new()), Vec::new()));
    let Options { root, carried } = options;

    let (ident, name) = (&input.ident, snake_case(&input.ident));
    let (parameters, arguments, _) = input.generics.split_for_impl();
    // One that is at fault may stand anywhere, so that no error follows from its own.
    let mut cargo = expand::carried(if error.is_none() { &carried } else { &[] }, &root, ident);
    if error.is_some() {
        cargo.powers = quote!(__ioc::Powers::ALL);
    } else if aliases.iter().any(|(target, _)| target == "qualifier") {
        let others = cargo.powers;
        cargo.powers = quote!(#others.and(__ioc::Powers::QUALIFIES));
    }
    let expand::Carried { meta, modifiers, powers } = cargo;
    // The text of an alias is not known here, and may have a placeholder.
    let of_alias = |(target, _): &(Ident, _)| {
        if target == "profile" {
            Some("CONDITIONS")
        } else {
            (target != "name").then_some("VALUES")
        }
    };
    let parts = expand::parts::named(carried.iter(), aliases.iter().filter_map(of_alias).collect());
    let aliases = aliases.iter().map(|(_, alias)| alias);
    quote! {
        #error
        const _: () = {
            use #root::__private::{self as __ioc, Describe as _};

            #[doc(hidden)]
            #[automatically_derived]
            impl #parameters __ioc::Carrier for #ident #arguments {
                const POWERS: __ioc::Powers = #powers;
            }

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

                fn __carries(&self) -> &'static dyn ::core::any::Any {
                    static __IOC_CARRIED: &[__ioc::Modifier] = &[#(#modifiers),*];
                    &__IOC_CARRIED
                }

                fn __parts(&self) -> &'static [::core::option::Option<__ioc::Part>] {
                    static __IOC_PARTS: &[::core::option::Option<__ioc::Part>] = &[#(#parts),*];
                    __IOC_PARTS
                }

                fn __aliases(&self) -> ::std::vec::Vec<__ioc::Aliased> {
                    ::std::vec![#(#aliases),*]
                }
            }
        };
    }
}

fn ours(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("annotation"))
}

impl Options {
    fn read(&mut self, input: &DeriveInput) -> Result<()> {
        for attribute in ours(&input.attrs) {
            attribute.parse_nested_meta(|option| {
                let list;
                if option.path.is_ident("crate") {
                    self.root = option.value()?.parse()?;
                } else if option.path.is_ident("meta") {
                    parenthesized!(list in option.input);
                    for constant in Punctuated::<Expr, Token![,]>::parse_terminated(&list)? {
                        self.carried.push(parse::carried(&parse_quote!(annotate(#constant)))?);
                    }
                } else if option.path.is_ident("carries") {
                    parenthesized!(list in option.input);
                    for written in Punctuated::<Meta, Token![,]>::parse_terminated(&list)? {
                        self.carried.push(parse::carried(&written)?);
                    }
                } else {
                    return Err(option.error(
                        "unknown argument; write `#[annotation(carries(service))]`, \
                         `#[annotation(meta(CONSTANT))]` or `#[annotation(crate = path)]`",
                    ));
                }
                Ok(())
            })?;
        }
        validate::check_carried(&self.carried)
    }
}

/// For each `alias_for`: what the field stands for, and an expression that reads it.
fn aliases(input: &DeriveInput) -> Result<Vec<(Ident, TokenStream)>> {
    const USAGE: &str =
        "write `#[annotation(alias_for = name)]`, or `qualifier`, `scope` or `profile`";
    let Data::Struct(data) = &input.data else {
        let Data::Enum(data) = &input.data else { return Ok(Vec::new()) };
        let of_fields =
            data.variants.iter().flat_map(|variant| &variant.fields).map(|field| &field.attrs);
        let marked = data
            .variants
            .iter()
            .map(|variant| &variant.attrs)
            .chain(of_fields)
            .flat_map(|list| ours(list))
            .next();
        return marked.map_or(Ok(Vec::new()), |mark| {
            Err(Error::new_spanned(
                mark,
                "only a field of a struct can be an alias; make the annotation a struct",
            ))
        });
    };
    let mut aliases = Vec::new();
    for (field, member) in data.fields.iter().zip(data.fields.members()) {
        for attribute in ours(&field.attrs) {
            attribute.parse_nested_meta(|option| {
                if !option.path.is_ident("alias_for") {
                    return Err(option.error(format_args!("unknown argument; {USAGE}")));
                }
                let value = option.value()?;
                let unknown = Error::new(value.span(), format_args!("a field cannot stand for this; {USAGE}"));
                let target = Ident::parse_any(value).ok().filter(|target| ["name", "qualifier", "scope", "profile"].iter().any(|known| target == known)).ok_or(unknown)?;
                let variant = format_ident!("{}", heck::ToUpperCamelCase::to_upper_camel_case(&*target.to_string()));
                let texts = quote_spanned!(generated_at(field.ty.span())=> __ioc::Texts::texts(&self.#member));
                aliases.push((target, quote!(__ioc::Aliased::#variant(#texts))));
                Ok(())
            })?;
        }
    }
    Ok(aliases)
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
