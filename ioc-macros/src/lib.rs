//! The annotations of [`ioc-core`](https://docs.rs/ioc-core), which re-exports and documents them.
//!
//! Whichever annotation of an item the compiler expands first handles all of them, so their order
//! does not matter. The work goes `parse` → `model` → `validate` → `expand`.

mod cfg_attr;
mod derive;
mod expand;
mod generics;
#[cfg(feature = "intercept")]
mod interceptable;
mod item;
mod model;
mod parse;
mod siblings;
mod table;
mod tokens;
#[cfg(feature = "intercept")]
mod traits;
mod validate;

use proc_macro::TokenStream;

macro_rules! entry_points {
    ($($name:ident: $word:ident, $places:ident, $repeats:ident, $parser:ident, $arguments:literal;)+) => {$(
        #[allow(missing_docs, reason = "documented where `ioc-core` re-exports it")]
        #[proc_macro_attribute]
        pub fn $word(arguments: TokenStream, item: TokenStream) -> TokenStream {
            item::expand(stringify!($word), &arguments.into(), item.into()).into()
        }
    )+};
}

table::with_annotations!(entry_points);

#[allow(missing_docs, reason = "documented where `ioc-core` re-exports it")]
#[cfg(feature = "intercept")]
#[proc_macro_attribute]
pub fn interceptable(arguments: TokenStream, item: TokenStream) -> TokenStream {
    interceptable::expand(&arguments.into(), item.into()).into()
}

/// The second half of `#[interceptable]`.
#[cfg(feature = "intercept")]
#[doc(hidden)]
#[proc_macro_attribute]
pub fn __proxy(root: TokenStream, item: TokenStream) -> TokenStream {
    let (root, shadow) = (syn::parse_macro_input!(root), syn::parse_macro_input!(item));
    expand::proxy(&shadow, &root).unwrap_or_else(syn::Error::into_compile_error).into()
}

#[allow(missing_docs, reason = "documented where `ioc-core` re-exports it")]
#[proc_macro_derive(Annotation, attributes(annotation))]
pub fn derive_annotation(item: TokenStream) -> TokenStream {
    derive::annotation(&syn::parse_macro_input!(item)).into()
}

#[allow(missing_docs, reason = "documented where `ioc-core` re-exports it")]
#[proc_macro_derive(BeanProperties, attributes(property))]
pub fn derive_bean_properties(item: TokenStream) -> TokenStream {
    derive::bean_properties(&syn::parse_macro_input!(item)).into()
}
