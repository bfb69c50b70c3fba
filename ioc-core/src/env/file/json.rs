use jsonc_parser::ast::Value;
use jsonc_parser::common::Ranged;
use jsonc_parser::{CollectOptions, ParseOptions};

use super::source::SourceFile;
use super::tree::{Kind, Tree};
use crate::env::layer::Form;
use crate::error::Problem;

/// JSON, with the comments and trailing commas that people leave in configuration.
pub(super) fn parse(file: &SourceFile) -> Result<Vec<Tree>, Problem> {
    let options = ParseOptions {
        allow_loose_object_property_names: false,
        allow_missing_commas: false,
        allow_single_quoted_strings: false,
        ..ParseOptions::default()
    };
    let parsed = jsonc_parser::parse_to_ast(&file.text, &CollectOptions::default(), &options)
        .map_err(|error| file.fault(file.line_at(error.range().start), error.kind()))?;
    parsed.value.iter().map(|value| tree(file, value, 0)).collect()
}

fn tree(file: &SourceFile, value: &Value<'_>, depth: usize) -> Result<Tree, Problem> {
    let line = file.line_at(value.start());
    file.check_depth(depth, line)?;
    let child = |value| tree(file, value, depth + 1);
    let kind = match value {
        Value::StringLit(text) => Kind::Scalar(text.value.to_string(), Form::Quoted),
        Value::NumberLit(number) => Kind::Scalar(number.value.to_owned(), Form::Loose),
        Value::BooleanLit(flag) => Kind::Scalar(flag.value.to_string(), Form::Loose),
        Value::NullKeyword(_) => Kind::Scalar(String::new(), Form::Null),
        Value::Array(array) => {
            Kind::List(array.elements.iter().map(child).collect::<Result<_, _>>()?)
        }
        Value::Object(object) => {
            let entries = object.properties.iter();
            let entries =
                entries.map(|entry| Ok((entry.name.as_str().to_owned(), child(&entry.value)?)));
            Kind::Map(entries.collect::<Result<_, Problem>>()?)
        }
    };
    file.node(line, kind)
}
