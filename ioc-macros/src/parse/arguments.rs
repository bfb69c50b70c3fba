//! The shapes that arguments come in, with errors that say what to write.

use std::fmt::Display;

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Attribute, Error, Ident, LitBool, LitStr, Path, Result, Token, parenthesized, token};

use crate::table::Name;
use crate::tokens::{is_punct, name_of};

/// The arguments of one annotation, read from left to right.
pub(super) struct Arguments<'a> {
    pub(super) input: ParseStream<'a>,
    /// How the annotation is written, for errors.
    pub(super) usage: &'a str,
    pub(super) span: Span,
    seen: Vec<String>,
}

impl<'a> Arguments<'a> {
    pub(super) fn new(input: ParseStream<'a>, usage: &'a str, span: Span) -> Self {
        Self { input, usage, span, seen: Vec::new() }
    }

    pub(super) fn error(&self, span: Span, fault: impl Display) -> Error {
        Error::new(span, format_args!("{fault}; write `{}`", self.usage))
    }

    fn here(&self) -> Span {
        if self.input.is_empty() { self.span } else { self.input.span() }
    }

    pub(super) fn parse<T: Parse>(&self, what: &str) -> Result<T> {
        let span = self.here();
        self.input.parse().map_err(|_| self.error(span, format_args!("expected {what}")))
    }

    pub(super) fn text(&self) -> Result<LitStr> {
        self.parse("a string literal")
    }

    pub(super) fn name(&self) -> Result<LitStr> {
        let name = self.text()?;
        if name.value().trim().is_empty() {
            Err(self.error(name.span(), "this cannot be blank"))
        } else {
            Ok(name)
        }
    }

    /// A name, quoted or not.
    pub(super) fn word(&self) -> Result<LitStr> {
        match self.input.peek(Ident::peek_any) {
            true => {
                Ident::parse_any(self.input).map(|word| LitStr::new(&name_of(&word), word.span()))
            }
            false => self.name(),
        }
    }

    pub(super) fn flag(&self) -> Result<bool> {
        self.parse::<LitBool>("`true` or `false`").map(|flag| flag.value)
    }

    /// Reads one argument after another, up to the end.
    pub(super) fn each(&mut self, mut read: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        while !self.input.is_empty() {
            read(self)?;
            if !self.input.is_empty() {
                self.parse::<Token![,]>("a comma")?;
            }
        }
        Ok(())
    }

    pub(super) fn at_least_one<T>(&mut self, read: impl Fn(&Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        if self.input.is_empty() {
            return Err(self.error(self.span, "an argument is missing"));
        }
        self.each(|arguments| read(arguments).map(|item| items.push(item)))?;
        Ok(items)
    }

    /// The only argument.
    pub(super) fn one<T>(&self, read: impl Fn(&Self) -> Result<T>) -> Result<T> {
        let item = read(self)?;
        self.input.parse::<Option<Token![,]>>()?;
        self.end().map(|()| item)
    }

    pub(super) fn end(&self) -> Result<()> {
        if self.input.is_empty() {
            Ok(())
        } else {
            Err(self.error(self.here(), "unexpected argument"))
        }
    }

    /// Whether the next argument has the form `key = ..`.
    pub(super) fn is_keyed(&self) -> bool {
        self.input.peek(Ident::peek_any) && self.input.peek2(Token![=])
    }

    /// The key of the next argument, which must be a known one.
    pub(super) fn key(&self, known: &[&str]) -> Result<Ident> {
        let span = self.here();
        let key =
            Ident::parse_any(self.input).map_err(|_| self.error(span, "unexpected argument"))?;
        if known.iter().any(|known| key == known) {
            return Ok(key);
        }
        if Name::of(&key).is_some() {
            return Err(Error::new(
                span,
                format_args!(
                    "`{key}` is no argument here; write it as an annotation of its own, `#[{key}]`"
                ),
            ));
        }
        Err(Error::new(
            span,
            format_args!("unknown argument `{key}`; expected one of `{}`", known.join("`, `")),
        ))
    }

    pub(super) fn once(&mut self, key: &str, span: Span) -> Result<()> {
        if self.seen.iter().any(|seen| seen == key) {
            return Err(Error::new(span, format_args!("`{key}` is given twice; remove one")));
        }
        self.seen.push(key.to_owned());
        Ok(())
    }

    /// What follows a key: `= value`.
    pub(super) fn assigned<T>(&self, key: &Ident, read: impl Fn(&Self) -> Result<T>) -> Result<T> {
        self.input.parse::<Token![=]>().map_err(|_| {
            Error::new(key.span(), format_args!("expected a value; write `{key} = ..`"))
        })?;
        read(self)
    }

    /// What follows a key: `(a, b)`.
    pub(super) fn listed<T>(
        &self,
        key: &Ident,
        usage: &str,
        read: impl Fn(&Arguments<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        if !self.input.peek(token::Paren) {
            return Err(Error::new(key.span(), format_args!("expected a list; write `{usage}`")));
        }
        let content;
        parenthesized!(content in self.input);
        Arguments::new(&content, usage, key.span()).at_least_one(read)
    }
}

/// `crate = path`, found without parsing the rest, so that it serves even when the rest is at fault.
pub(super) fn crate_argument(attribute: &Attribute) -> Option<Path> {
    let tokens: Vec<_> = attribute.meta.require_list().ok()?.tokens.clone().into_iter().collect();
    tokens.split(|tree| is_punct(tree, ',')).find_map(|argument| match argument {
        [TokenTree::Ident(key), equals, path @ ..] if key == "crate" && is_punct(equals, '=') => {
            Path::parse_mod_style.parse2(path.iter().cloned().collect::<TokenStream>()).ok()
        }
        _ => None,
    })
}
