use jsonc_parser::ast::Value;
use jsonc_parser::common::Ranged;
use jsonc_parser::tokens::Token;
use jsonc_parser::{CollectOptions, ParseOptions, Scanner, ScannerOptions};

use super::source::SourceFile;
use super::syntax::{Kind, Node, check_count, check_depth};
use crate::env::layer::Form;
use crate::error::Problem;
use crate::support::Text;

/// JSON, with the comments and trailing commas that people leave in configuration.
pub(super) fn parse(file: &SourceFile) -> Result<Option<Node>, Problem> {
    weigh(file)?;
    let options = ParseOptions {
        allow_loose_object_property_names: false,
        allow_missing_commas: false,
        allow_single_quoted_strings: false,
        ..ParseOptions::default()
    };
    let parsed = jsonc_parser::parse_to_ast(&file.text, &CollectOptions::default(), &options)
        .map_err(|error| file.fault(file.line_at(error.range().start), error.kind()))?;
    parsed.value.map(|value| node(file, &value, 0)).transpose()
}

/// Counts the values before the parser makes room for them all.
fn weigh(file: &SourceFile) -> Result<(), Problem> {
    let mut scanner = Scanner::new(&file.text, &ScannerOptions::default());
    let mut values = 0_usize;
    // What does not scan is left for the parser to describe.
    while let Ok(Some(token)) = scanner.scan() {
        match token {
            // The text before it was a key.
            Token::Colon => values = values.saturating_sub(1),
            Token::Comma | Token::CloseBrace | Token::CloseBracket => {}
            Token::CommentLine(_) | Token::CommentBlock(_) => {}
            _ => values += 1,
        }
        check_count(file, values, file.line_at(scanner.token_start()))?;
    }
    Ok(())
}

fn node(file: &SourceFile, value: &Value<'_>, depth: usize) -> Result<Node, Problem> {
    let line = file.line_at(value.start());
    check_depth(file, depth, line)?;
    let child = |value| node(file, value, depth + 1);
    let kind = match value {
        Value::StringLit(text) => Kind::Scalar(Text::new(&text.value), Form::Quoted),
        Value::NumberLit(number) => Kind::Scalar(number.value.into(), Form::Typed),
        Value::BooleanLit(flag) => Kind::Scalar(flag.value.to_string().into(), Form::Typed),
        Value::NullKeyword(_) => Kind::Scalar(Text::default(), Form::Null),
        Value::Array(array) => {
            Kind::List(array.elements.iter().map(child).collect::<Result<_, _>>()?)
        }
        Value::Object(object) => {
            let entries = object.properties.iter();
            let entries =
                entries.map(|entry| Ok((entry.name.as_str().into(), child(&entry.value)?)));
            Kind::Map(entries.collect::<Result<_, Problem>>()?)
        }
    };
    Node::new(file, line, kind)
}
