use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::source::SourceFile;
use super::tree::{Kind, Tree};
use crate::env::layer::Form;
use crate::error::Problem;

pub(super) fn parse(file: &SourceFile) -> Result<Vec<Tree>, Problem> {
    let table = DeTable::parse(&file.text).map_err(|error| {
        file.fault(file.line_at(error.span().map_or(0, |span| span.start)), error.message())
    })?;
    Ok(vec![tree(file, &Spanned::new(0..0, DeValue::Table(table.into_inner())), 0)?])
}

fn tree(file: &SourceFile, value: &Spanned<DeValue<'_>>, depth: usize) -> Result<Tree, Problem> {
    let line = file.line_at(value.span().start);
    file.check_depth(depth, line)?;
    let child = |value| tree(file, value, depth + 1);
    let kind = match value.get_ref() {
        DeValue::String(text) => Kind::Scalar(text.to_string(), Form::Quoted),
        DeValue::Datetime(moment) => Kind::Scalar(moment.to_string(), Form::Quoted),
        DeValue::Boolean(flag) => Kind::Scalar(flag.to_string(), Form::Loose),
        DeValue::Float(number) => Kind::Scalar(number.as_str().to_owned(), Form::Loose),
        DeValue::Integer(number) => {
            let number = i128::from_str_radix(number.as_str(), number.radix());
            Kind::Scalar(number.map_err(|error| file.fault(line, error))?.to_string(), Form::Loose)
        }
        DeValue::Array(items) => Kind::List(items.iter().map(child).collect::<Result<_, _>>()?),
        DeValue::Table(table) => {
            let entries =
                table.iter().map(|(name, value)| Ok((name.get_ref().to_string(), child(value)?)));
            Kind::Map(entries.collect::<Result<_, Problem>>()?)
        }
    };
    file.node(line, kind)
}
