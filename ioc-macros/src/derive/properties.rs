use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Data, DeriveInput, Error, Field, Fields, Ident, Path, Result, parse_quote};

use crate::tokens::{generated_at, name_of};

struct Property<'a> {
    field: &'a Field,
    ident: &'a Ident,
    is_nested: bool,
}

pub(crate) fn bean_properties(input: &DeriveInput) -> TokenStream {
    let mut root = parse_quote!(::ioc_core);
    let properties = properties(input, &mut root);
    let error = properties.as_ref().err().map(Error::to_compile_error);
    let properties = properties.unwrap_or_default();

    let described = properties.iter().map(|Property { field, ident, is_nested }| {
        let (name, ty) = (name_of(ident), &field.ty);
        let check = is_nested.then(|| quote_spanned!(generated_at(ty.span())=> __third.has_properties();));
        quote!({
            let (__own, __second) = __ioc::shape!(__ioc::Of::<#ty>::TYPE);
            let (__items, __third) = __ioc::shape!(__second);
            #check
            __ioc::Property {
                name: #name,
                is_nested: #is_nested,
                shapes: [__own, __items, __ioc::shape!(__third).0],
                get: |__it| ::core::option::Option::Some(&__it.downcast_ref::<Self>()?.#ident),
                get_mut: |__it| ::core::option::Option::Some(&mut __it.downcast_mut::<Self>()?.#ident),
            }
        })
    });

    let mut generics = input.generics.clone();
    generics.type_params_mut().for_each(|parameter| parameter.bounds.push(parse_quote!('static)));
    generics.make_where_clause().predicates.push(parse_quote!(Self: 'static));
    let (ident, (parameters, arguments, clause)) = (&input.ident, generics.split_for_impl());
    quote! {
        #error
        const _: () = {
            use #root::__private as __ioc;

            #[automatically_derived]
            impl #parameters #root::BeanProperties for #ident #arguments #clause {
                fn __type(&self) -> __ioc::TypeKey {
                    __ioc::TypeKey::of::<Self>()
                }

                fn __fields(&self) -> __ioc::Properties {
                    <Self as #root::BeanProperties>::__describe
                }

                fn __describe() -> ::std::vec::Vec<__ioc::Property> {
                    ::std::vec![#(#described),*]
                }
            }
        };
    }
}

fn ours(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("property"))
}

fn properties<'a>(input: &'a DeriveInput, root: &mut Path) -> Result<Vec<Property<'a>>> {
    for attribute in ours(&input.attrs) {
        attribute.parse_nested_meta(|option| match option.path.is_ident("crate") {
            true => option.value()?.parse().map(|path| *root = path),
            false => {
                Err(option
                    .error("unknown argument; on the struct, write `#[property(crate = path)]`"))
            }
        })?;
    }
    let Data::Struct(syn::DataStruct {
        fields: fields @ (Fields::Named(_) | Fields::Unit), ..
    }) = &input.data
    else {
        return Err(Error::new(
            input.ident.span(),
            "properties go by name; derive `BeanProperties` on a struct with named fields",
        ));
    };
    let mut properties = Vec::new();
    for (field, ident) in fields.iter().filter_map(|field| Some((field, field.ident.as_ref()?))) {
        let (mut is_nested, mut is_skipped) = (false, false);
        for attribute in ours(&field.attrs) {
            attribute.parse_nested_meta(|option| {
                is_nested |= option.path.is_ident("nested");
                is_skipped |= option.path.is_ident("skip");
                let is_known = option.path.is_ident("nested") || option.path.is_ident("skip");
                is_known.then_some(()).ok_or_else(|| {
                    option.error(
                        "unknown argument; write `#[property(nested)]` or `#[property(skip)]`",
                    )
                })
            })?;
        }
        properties.extend((!is_skipped).then_some(Property { field, ident, is_nested }));
    }
    Ok(properties)
}
