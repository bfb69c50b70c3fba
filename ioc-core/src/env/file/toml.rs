use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::Source;
use toml_parser::parser::{Event, EventKind, RecursionGuard, parse_document};

use super::source::SourceFile;
use super::syntax::{Kind, Node, check_count, check_depth};
use crate::env::layer::Form;
use crate::env::limits::MAX_NESTING;
use crate::error::Problem;
use crate::support::{Arrange, Set, Text};

/// The parser keeps every token, and needs over a kilobyte for a table however small.
const MAX_TOKENS: usize = 3_000_000;
const MAX_TABLES: usize = 150_000;

pub(super) fn parse(file: &SourceFile) -> Result<Node, Problem> {
    weigh(file)?;
    let table = DeTable::parse(&file.text).map_err(|error| {
        file.fault(file.line_at(error.span().map_or(0, |span| span.start)), error.message())
    })?;
    node(file, &Spanned::new(0..0, DeValue::Table(table.into_inner())), 0)
}

/// Counts tokens, tables and values before the parser makes room for them all.
fn weigh(file: &SourceFile) -> Result<(), Problem> {
    let beyond = |offset, limit, what| {
        Err(file.fault(file.line_at(offset), format_args!("it passes the limit of {limit} {what}")))
    };
    let source = Source::new(&file.text);
    let tokens: Vec<_> = source.lex().take(MAX_TOKENS + 1).collect();
    if let Some(token) = tokens.get(MAX_TOKENS) {
        return beyond(token.span().start(), MAX_TOKENS, "tokens");
    }

    // Each table is known by a hash of the way to it.
    let hash = |outer: u64, name: &str, offset: usize| {
        FixedState::default().hash_one((outer, name, offset))
    };
    let (mut tables, mut values, mut reached) = (Set::default(), 0, 0);
    let (mut enclosing, mut key) = (vec![0], None);
    let mut count = |event: Event| {
        if tables.len() > MAX_TABLES {
            return;
        }
        reached = event.span().start();
        let here = key.or(enclosing.last().copied()).unwrap_or_default();
        match event.kind() {
            EventKind::SimpleKey => {
                key = Some(hash(here, source.get(event.span()).map_or("", |raw| raw.as_str()), 0))
            }
            EventKind::KeySep => _ = tables.insert(here),
            EventKind::KeyValSep => key = None,
            EventKind::StdTableOpen | EventKind::ArrayTableOpen => enclosing.clear(),
            EventKind::StdTableClose | EventKind::ArrayTableClose | EventKind::InlineTableOpen => {
                enclosing.push(hash(here, "", reached));
                tables.insert(hash(here, "", reached));
                key = None;
            }
            EventKind::InlineTableClose => _ = enclosing.pop(),
            EventKind::Scalar | EventKind::ArrayOpen => values += 1,
            _ => {}
        }
    };
    // What is wrong with the syntax is left for the parser to describe.
    parse_document(&tokens, &mut RecursionGuard::new(&mut count, 2 * MAX_NESTING as u32), &mut ());
    if tables.len() > MAX_TABLES {
        return beyond(reached, MAX_TABLES, "tables");
    }
    check_count(file, values + tables.len(), file.line_at(reached))
}

fn node(file: &SourceFile, value: &Spanned<DeValue<'_>>, depth: usize) -> Result<Node, Problem> {
    let line = file.line_at(value.span().start);
    check_depth(file, depth, line)?;
    let child = |value| node(file, value, depth + 1);
    let kind = match value.get_ref() {
        DeValue::String(text) => Kind::Scalar(Text::new(text), Form::Quoted),
        DeValue::Datetime(moment) => Kind::Scalar(moment.to_string().into(), Form::Quoted),
        DeValue::Boolean(flag) => Kind::Scalar(flag.to_string().into(), Form::Typed),
        DeValue::Float(number) => Kind::Scalar(number.as_str().into(), Form::Typed),
        DeValue::Integer(number) => {
            let number = i128::from_str_radix(number.as_str(), number.radix());
            Kind::Scalar(
                number.map_err(|error| file.fault(line, error))?.to_string().into(),
                Form::Typed,
            )
        }
        DeValue::Array(items) => Kind::List(items.iter().map(child).collect::<Result<_, _>>()?),
        DeValue::Table(table) => {
            let mut entries: Vec<_> = table.iter().collect();
            entries.arrange_by_key(|(name, _)| name.span().start);
            let entries = entries
                .into_iter()
                .map(|(name, value)| Ok((Text::new(name.get_ref()), child(value)?)));
            Kind::Map(entries.collect::<Result<_, Problem>>()?)
        }
    };
    Node::new(file, line, kind)
}
