//! `dev & !cloud`.

use std::iter::Peekable;

use crate::env::limits::MAX_NESTING;

pub(super) const OPERATORS: [char; 5] = ['(', ')', '&', '|', '!'];

/// Evaluates an expression, or says what is wrong with it.
pub(super) fn holds(
    expression: &str,
    is_active: impl Fn(&str) -> bool,
) -> Result<bool, &'static str> {
    let tokens = expression
        .split_inclusive(OPERATORS)
        .flat_map(|piece| {
            let name = piece.trim_end_matches(OPERATORS);
            [name.trim(), &piece[name.len()..]]
        })
        .filter(|token| !token.is_empty());
    let mut parser = Parser { tokens: tokens.peekable(), is_active };
    let value = parser.expression(0)?;
    match parser.tokens.next() {
        None => Ok(value),
        Some(")") => Err("a `)` closes nothing"),
        Some(_) => Err("expected `&` or `|` between two terms"),
    }
}

struct Parser<I: Iterator, F> {
    tokens: Peekable<I>,
    is_active: F,
}

impl<'a, I: Iterator<Item = &'a str>, F: Fn(&str) -> bool> Parser<I, F> {
    fn expression(&mut self, depth: usize) -> Result<bool, &'static str> {
        let mut value = self.term(depth)?;
        let mut joined_by = None;
        while let Some(operator) = self.tokens.next_if(|token| matches!(*token, "&" | "|")) {
            if *joined_by.get_or_insert(operator) != operator {
                return Err("`&` and `|` cannot be mixed without parentheses");
            }
            let next = self.term(depth)?;
            value = if operator == "&" { value && next } else { value || next };
        }
        Ok(value)
    }

    fn term(&mut self, depth: usize) -> Result<bool, &'static str> {
        match self.tokens.next() {
            _ if depth > MAX_NESTING => Err("it is nested too deeply"),
            Some("!") => Ok(!self.term(depth + 1)?),
            Some("(") => {
                let value = self.expression(depth + 1)?;
                self.tokens.next_if_eq(&")").map(|_| value).ok_or("a `(` is never closed")
            }
            None | Some(")") => Err("a profile name is missing"),
            Some("&" | "|") => {
                Err("a profile name is missing; the operators are a single `&` and a single `|`")
            }
            Some(name) if name.contains(',') => Err("write `a | b` for either of two profiles"),
            Some(name) => Ok((self.is_active)(name)),
        }
    }
}
