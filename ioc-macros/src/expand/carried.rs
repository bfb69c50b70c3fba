//! What an annotation of one's own carries, and what the compiler can know of that.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Expr, Generics, Path, parse_quote};

use super::Expander;
use crate::model::Marks;
use crate::parse::{Annotation, Kind};
use crate::table::Name;
use crate::tokens::generated_at;

pub(crate) struct Carried {
    pub(crate) meta: Vec<TokenStream>,
    pub(crate) modifiers: Vec<TokenStream>,
    pub(crate) powers: TokenStream,
}

pub(crate) fn carried(annotations: &[Annotation], root: &Path, carrier: &Ident) -> Carried {
    let (owner, generics) = (parse_quote!(#carrier), Generics::default());
    let expander = Expander::beside(root, &owner, &generics);
    let own =
        annotations.iter().filter_map(|annotation| match (&annotation.kind, annotation.name) {
            (Kind::Main(_), Name::Injectable) => Some(quote!(__ioc::Powers::DECLARES)),
            (Kind::Main(_), _) => Some(quote!(__ioc::Powers::IS_SCANNED)),
            (_, Name::Qualifier) => Some(quote!(__ioc::Powers::QUALIFIES)),
            _ => None,
        });
    let inherited = powers(&expander, annotations.iter().flat_map(Annotation::constants));
    let effects = annotations.iter().flat_map(|annotation| &annotation.effects);
    Carried {
        meta: annotations.iter().flat_map(|annotation| expander.describe(annotation)).collect(),
        modifiers: effects.map(|effect| expander.modifier(effect, &TokenStream::new())).collect(),
        powers: quote!(#inherited #(.and(#own))*),
    }
}

fn powers<'a>(expander: &Expander<'_>, constants: impl Iterator<Item = &'a Expr>) -> TokenStream {
    let each = constants.map(|constant| expander.outside(constant));
    quote!(__ioc::Powers::NONE #(.and(__ioc::Powers::of(&(#each))))*)
}

/// Whether scans find a type. With no stereotype of its own, it must carry one.
pub(super) fn is_scanned(expander: &Expander<'_>, marks: &Marks<'_>) -> TokenStream {
    match marks.annotations.first() {
        Some(first) if marks.mains().next().is_none() && !expander.is_free => {
            let message = format!(
                "`#[{}]` does nothing on its own; add `#[component]`, or an annotation that carries a stereotype",
                first.name
            );
            let check = require(expander, marks, &quote!(DECLARES), first, &message);
            let powers = powers(expander, marks.constants());
            quote!({ #check #powers.include(__ioc::Powers::IS_SCANNED) })
        }
        _ if marks.has(Name::Injectable) => quote!(false),
        _ => quote!(true),
    }
}

/// A parameter has no metadata, so an annotation there is of use only as a qualifier.
pub(super) fn require_qualifier(expander: &Expander<'_>, marks: &Marks<'_>) -> Option<TokenStream> {
    let message = "on a parameter, an annotation has an effect only if it carries a `qualifier`";
    Some(require(expander, marks, &quote!(QUALIFIES), marks.named(Name::Annotate)?, message))
}

fn require(
    expander: &Expander<'_>,
    marks: &Marks<'_>,
    power: &TokenStream,
    at: &Annotation,
    message: &str,
) -> TokenStream {
    let powers = powers(expander, marks.constants());
    quote_spanned!(generated_at(at.span)=> ::core::assert!(#powers.include(__ioc::Powers::#power), #message);)
}
