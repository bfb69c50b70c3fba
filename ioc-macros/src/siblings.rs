//! A `#[bean]` that calls another would build a second instance of it.
//!
//! The search is on tokens, so that it also sees into macro calls such as `format!`.

use proc_macro2::{Delimiter, TokenTree};
use quote::ToTokens;
use syn::{Error, Result, Type};

use crate::model::Function;
use crate::table::Name;
use crate::tokens::{is_punct, last_segment, search};

pub(crate) fn check(self_ty: &Type, functions: &[Function<'_>]) -> Result<()> {
    let beans: Vec<_> =
        functions.iter().filter(|function| function.marks.has(Name::Bean)).collect();
    let own_name = last_segment(self_ty).map(|segment| &segment.ident);
    for bean in &beans {
        let sibling = search(bean.body.to_token_stream(), &|rest| {
            let callee = match rest {
                [
                    TokenTree::Ident(this),
                    dot,
                    TokenTree::Ident(callee),
                    TokenTree::Group(arguments),
                    ..,
                ] if this == "self"
                    && is_punct(dot, '.')
                    && arguments.delimiter() == Delimiter::Parenthesis =>
                {
                    callee
                }
                [TokenTree::Ident(owner), colon, again, TokenTree::Ident(callee), ..]
                    if (owner == "Self" || Some(owner) == own_name)
                        && is_punct(colon, ':')
                        && is_punct(again, ':') =>
                {
                    callee
                }
                _ => return None,
            };
            (callee != bean.ident() && beans.iter().any(|other| other.ident() == callee))
                .then(|| callee.clone())
        });
        if let Some(sibling) = sibling {
            let message = format!(
                "calling the `#[bean]` `{sibling}` would build a second instance; take it as a parameter, `{sibling}: Arc<..>`"
            );
            return Err(Error::new(sibling.span(), message));
        }
    }
    Ok(())
}
