//! The annotations of [`ioc-core`](https://docs.rs/ioc-core), which re-exports and documents them.
//!
//! Whichever annotation of an item the compiler expands first handles all of them, so their order
//! does not matter. The work goes `parse` → `model` → `validate` → `expand`.

mod cfg_attr;
mod derive;
mod expand;
mod generics;
mod item;
mod model;
mod parse;
mod siblings;
mod tokens;
mod validate;

use proc_macro::TokenStream;

macro_rules! annotations {
    ($($name:ident)+) => {$(
        #[allow(missing_docs, reason = "documented where `ioc-core` re-exports it")]
        #[proc_macro_attribute]
        pub fn $name(arguments: TokenStream, item: TokenStream) -> TokenStream {
            item::expand(stringify!($name), &arguments.into(), item.into()).into()
        }
    )+

    /// The names of all the annotations.
    const NAMES: &[&str] = &[$(stringify!($name)),+];
    };
}

annotations! {
    component service repository controller configuration injectable configuration_properties bean
    primary fallback scope lazy qualifier order depends_on role description autowire_candidate annotate
    profile conditional conditional_on_property conditional_on_bean conditional_on_missing_bean
    conditional_on_class conditional_on_missing_class import component_scan
    autowired value init post_construct pre_destroy event_listener callable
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
