//! Java's `.properties` format.

use std::path::Path;

use super::source::{Fallback, SourceFile};
use crate::env::layer::Layer;
use crate::error::Problem;
use crate::support::Text;

const SPACES: [char; 3] = [' ', '\t', '\x0c'];

/// A key, its value, and the line on which it starts.
pub(crate) type Pair = (String, String, u32);

pub(crate) fn read_properties(path: &Path) -> Result<Layer, Problem> {
    Layer::of_pairs(Text::new(path.display().to_string()), read_pairs(path)?)
}

pub(crate) fn read_pairs(path: &Path) -> Result<Vec<Pair>, Problem> {
    let file = SourceFile::read(path, Fallback::Utf8OrLatin1)?;
    let mut pairs = Vec::new();
    let mut lines = (1..).zip(file.text.split('\n').map(|line| line.trim_start_matches(SPACES)));
    while let Some((number, mut line)) = lines.next() {
        if line.is_empty() || line.starts_with(['#', '!']) {
            continue;
        }
        let mut joined = String::new();
        while (line.len() - line.trim_end_matches('\\').len()) % 2 == 1 {
            joined.push_str(&line[..line.len() - 1]);
            line = lines.next().map_or("", |(_, next)| next);
        }
        joined.push_str(line);

        let (key, value) = split(&joined);
        let unescape = |text| unescape(text).map_err(|reason| file.fault(number, reason));
        pairs.push((unescape(key)?, unescape(value)?, number));
    }
    Ok(pairs)
}

/// The key ends at the first `=`, `:` or space that is not escaped.
fn split(line: &str) -> (&str, &str) {
    let mut escaped = false;
    let end = line.find(|c: char| {
        let ends_key = !escaped && (matches!(c, '=' | ':') || SPACES.contains(&c));
        escaped = !escaped && c == '\\';
        ends_key
    });
    let (key, rest) = line.split_at(end.unwrap_or(line.len()));
    let rest = rest.trim_start_matches(SPACES);
    (key, rest.strip_prefix(['=', ':']).unwrap_or(rest).trim_start_matches(SPACES))
}

fn unescape(text: &str) -> Result<String, &'static str> {
    // In UTF-16, because a character may be written as two `\u` escapes.
    let mut units = Vec::with_capacity(text.len());
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        let c = match if c == '\\' {
            chars.next().map(|escaped| (escaped, true))
        } else {
            Some((c, false))
        } {
            Some(('t', true)) => '\t',
            Some(('n', true)) => '\n',
            Some(('r', true)) => '\r',
            Some(('f', true)) => '\x0c',
            Some(('u', true)) => {
                let unit =
                    (0..4).try_fold(0, |unit, _| Some(unit * 16 + chars.next()?.to_digit(16)?));
                units.push(
                    unit.ok_or("`\\u` needs four hexadecimal digits; a backslash is `\\\\`")?
                        as u16,
                );
                continue;
            }
            Some((other, _)) => other,
            None => break,
        };
        units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16(&units).map_err(|_| "a `\\u` escape is half of a surrogate pair")
}
