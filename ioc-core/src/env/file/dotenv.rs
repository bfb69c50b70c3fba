//! `.env` files.

use std::path::Path;

use dotenv::{EnvLoader, EnvSequence, Error};

use super::source::{Fallback, SourceFile};
use crate::env::layer::{Layer, Origin};
use crate::env::limits::MAX_ENTRIES;
use crate::error::Problem;
use crate::support::Map;

/// The variables in the file, or `None` if there is no such file.
pub(in crate::env) fn read_env_file(
    path: &Path,
    prefix: Option<&str>,
) -> Result<Option<Layer>, Problem> {
    if let Ok(false) = path.try_exists() {
        return Ok(None);
    }
    let file = SourceFile::read(path, Fallback::Utf8)?;
    let lines = assignments(&file)?;
    // `$` stays as it is: a password keeps its own, and `${NAME}` is one of our placeholders.
    let loader = EnvLoader::with_reader(file.text.as_bytes())
        .sequence(EnvSequence::InputOnly)
        .substitution(false);
    let variables = loader.load().map_err(|error| match error {
        Error::Parse(error, _) => file.fault(error.line() as u32, error.kind()),
        other => file.fault(1, other),
    })?;
    let with_line = |(name, text): (String, String)| {
        let line = lines.get(&*name).copied().unwrap_or(1);
        (name, with_our_defaults(&text), line)
    };

    let (mut layer, mut refusal) = (Layer::new(Origin::EnvFile(file.name.clone())), None);
    layer.set_variables(variables.into_iter().map(with_line).collect(), prefix, |problem| {
        refusal.get_or_insert(problem);
    });
    refusal.map_or(Ok(Some(layer)), Err)
}

/// The last line that assigns to each name, which the parser does not tell.
fn assignments(file: &SourceFile) -> Result<Map<&str, u32>, Problem> {
    let mut lines = Map::default();
    for (number, line) in
        (1..).zip(file.text.lines()).filter(|(_, line)| !line.trim_start().starts_with('#'))
    {
        lines.extend(
            line.split_once('=')
                .and_then(|(before, _)| Some((before.split_whitespace().last()?, number))),
        );
        if lines.len() > MAX_ENTRIES {
            return Err(
                file.fault(number, format_args!("it passes the limit of {MAX_ENTRIES} keys"))
            );
        }
    }
    Ok(lines)
}

/// Here a default is written as a shell has it: `${PORT:-80}` is 80.
fn with_our_defaults(text: &str) -> String {
    let mut pieces = text.split("${");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |text, piece| match piece.split_once(":-") {
        Some((name, default)) if !name.contains(['}', ':']) => text + "${" + name + ":" + default,
        _ => text + "${" + piece,
    })
}
