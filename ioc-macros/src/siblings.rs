//! A `#[bean]` that calls another would build a second instance of it.
//!
//! The search is on tokens, so that it also sees into macro calls such as `format!`.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Error, Result, Type};

use crate::model::Function;
use crate::table::Name;
use crate::tokens::{is_punct, last_segment, name_of, search};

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

/// The free functions that a body calls, and the types that it names. Only the linked program can
/// tell which of them are beans.
pub(crate) fn mentioned(function: &Function<'_>) -> (BTreeSet<String>, BTreeSet<String>) {
    fn visit(tokens: TokenStream, see: &mut impl FnMut(&[TokenTree], String, Option<&TokenTree>)) {
        let level: Vec<_> = tokens.into_iter().collect();
        for (index, tree) in level.iter().enumerate() {
            match tree {
                TokenTree::Group(group) => visit(group.stream(), see),
                TokenTree::Ident(word) => see(&level[..index], name_of(word), level.get(index + 1)),
                _ => {}
            }
        }
    }
    let (mut calls, mut types) = (BTreeSet::new(), BTreeSet::new());
    let mut locals: BTreeSet<_> =
        function.parameters.iter().map(|parameter| parameter.name.clone()).collect();
    visit(function.body.to_token_stream(), &mut |before, word, after| {
        let is_member = before.last().is_some_and(|last| is_punct(last, '.'));
        let is_in_a_path =
            matches!(before, [.., first, second] if is_punct(first, ':') && is_punct(second, ':'));
        let is_call = matches!(after, Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis);
        match before.last() {
            _ if word.starts_with(char::is_uppercase) => types.insert(word),
            _ if is_member => false,
            // Any other use of the word may bind it, or import it.
            Some(TokenTree::Ident(binder)) if binder == "fn" => locals.insert(word),
            _ if !is_call => locals.insert(word),
            _ => !is_in_a_path && calls.insert(word),
        };
    });
    calls.retain(|callee| !locals.contains(callee));
    types.retain(|ty| !["Ok", "Err", "Some", "None", "Arc", "Box", "Self"].contains(&ty.as_str()));
    (calls, types)
}
