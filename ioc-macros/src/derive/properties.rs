use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Data, DeriveInput, Error, Field, Fields, Ident, Path, Result, parse_quote};

use crate::tokens::name_of;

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

    let shared = properties.iter().map(|Property { field, ident, is_nested }| {
        let (name, ty) = (name_of(ident), &field.ty);
        let nested = if *is_nested { quote!(Some(&self.#ident)) } else { quote!(None) };
        quote!(__ioc::FieldRef { name: #name, ty: __ioc::TypeKey::of::<#ty>(), value: &self.#ident, nested: ::core::option::Option::#nested })
    });
    let exclusive = properties.iter().map(|Property { field, ident, is_nested }| {
        let (name, ty) = (name_of(ident), &field.ty);
        let field = match is_nested {
            true => quote!(Nested(&mut self.#ident)),
            false => quote!(Plain(&mut self.#ident, (&&&__ioc::Converter::<#ty>::NEW).assigner())),
        };
        quote!(#name => ::core::option::Option::Some(__ioc::FieldMut::#field),)
    });

    let mut generics = input.generics.clone();
    generics.type_params_mut().for_each(|parameter| parameter.bounds.push(parse_quote!('static)));
    generics.make_where_clause().predicates.push(parse_quote!(Self: 'static));
    let (ident, (parameters, arguments, clause)) = (&input.ident, generics.split_for_impl());
    quote! {
        #error
        const _: () = {
            use #root::__private::{self as __ioc, Assigner as _};

            #[automatically_derived]
            impl #parameters #root::BeanProperties for #ident #arguments #clause {
                fn __type(&self) -> __ioc::TypeKey {
                    __ioc::TypeKey::of::<Self>()
                }

                fn __fields(&self) -> ::std::vec::Vec<__ioc::FieldRef<'_>> {
                    ::std::vec![#(#shared),*]
                }

                fn __field_mut(&mut self, __name: &str) -> ::core::option::Option<__ioc::FieldMut<'_>> {
                    match __name {
                        #(#exclusive)*
                        _ => ::core::option::Option::None,
                    }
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
