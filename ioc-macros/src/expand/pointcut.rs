//! An interceptor's `applies_to` that does not use `self` can be asked with no bean built.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, ImplItem, ItemImpl, Path};

use super::Expander;
use crate::tokens::{is_named, search};

impl Expander<'_> {
    /// A copy of it as a free function, wherever that is sure to mean the same.
    pub(super) fn pointcut(&self, of_trait: &Path, syntax: &ItemImpl) -> Option<TokenStream> {
        if !cfg!(feature = "intercept")
            || !is_named(of_trait, &["MethodInterceptor"])
            || !syntax.generics.params.is_empty()
        {
            return None;
        }
        let function = syntax.items.iter().find_map(|item| match item {
            ImplItem::Fn(function) if function.sig.ident == "applies_to" => Some(function),
            _ => None,
        })?;
        // In a nested `impl` or `trait`, `Self` is another type.
        let is_bound_to_its_place =
            search(function.block.to_token_stream(), &|rest| match &rest[0] {
                TokenTree::Ident(word) => {
                    ["self", "impl", "trait"].iter().any(|it| word == it).then_some(())
                }
                TokenTree::Literal(text) => text.to_string().contains("{self").then_some(()),
                _ => None,
            });
        let is_inert =
            |attribute: &Attribute| is_named(attribute.path(), &["doc", "inline", "allow"]);
        if is_bound_to_its_place.is_some()
            || !function.attrs.iter().all(is_inert)
            || function.sig.inputs.len() != 3
        {
            return None;
        }
        let allowances = syntax
            .attrs
            .iter()
            .chain(&function.attrs)
            .filter(|attribute| attribute.path().is_ident("allow"));
        let (parameters, body) =
            (function.sig.inputs.iter().skip(1), self.outside(&function.block));
        Some(quote!(::core::option::Option::Some(&__ioc::proxy::Pointcut({
            #(#allowances)*
            fn __ioc_applies_to(#(#parameters),*) -> bool #body
            __ioc_applies_to
        }))))
    }
}
