//! Java's `.properties` format.

#[cfg(feature = "xml")]
use std::path::Path;

#[cfg(feature = "xml")]
use super::source::Fallback;
use super::source::SourceFile;
#[cfg(feature = "config")]
use crate::env::layer::Layer;
use crate::env::limits::MAX_ENTRIES;
use crate::error::Problem;

const SPACES: [char; 3] = [' ', '\t', '\x0c'];

/// A key, its value, and the line on which it starts.
pub(crate) type Pair = (String, String, u32);

/// As Java reads it, which knows no documents. It may come with a warning.
#[cfg(feature = "xml")]
pub(crate) fn read_pairs(
    path: &Path,
    fallback: Fallback,
) -> Result<(Vec<Pair>, Option<Problem>), Problem> {
    let file = SourceFile::read(path, fallback)?;
    Ok((documents(&file)?.concat(), other_code_page(&file)))
}

/// In the languages of Latin-1, four accents in a row hardly occur. In other scripts, most words are that.
pub(super) fn other_code_page(file: &SourceFile) -> Option<Problem> {
    let is_garbled = |line: &str| {
        let mut runs = line.split(|c: char| c.is_ascii());
        !line.trim_start().starts_with(['#', '!']) && runs.any(|run| run.chars().nth(3).is_some())
    };
    let index = file.is_guessed.then(|| file.text.lines().position(is_garbled))??;
    let place = file.place(index as u32 + 1);
    Some(
        Problem::no_effect(format_args!(
            "{place} is read as Latin-1, and looks like another code page"
        ))
        .about(None, Some(place.location()))
        .help("save the file as UTF-8"),
    )
}

/// One layer for each document, weakest first.
#[cfg(feature = "config")]
pub(super) fn layers(
    file: &SourceFile,
    size: &mut crate::env::layer::Size,
) -> Result<Vec<Layer>, Problem> {
    let mut documents = documents(file)?;
    // Where no document needs to stand apart, `#---` is just a line drawn in the file.
    if !documents.iter().flatten().any(|(key, ..)| is_about_its_document(key)) {
        documents = vec![documents.into_iter().flatten().collect()];
    }
    let layer = |pairs: Vec<Pair>| {
        let mut layer = Layer::new(crate::env::layer::Origin::File(file.name.clone()));
        layer.size = *size;
        pairs
            .into_iter()
            .try_for_each(|(key, text, line)| layer.set(&key, &text, line).map(drop))?;
        *size = layer.size;
        Ok(layer)
    };
    documents.into_iter().map(layer).collect()
}

fn is_about_its_document(key: &str) -> bool {
    let key = key.to_lowercase();
    let rest = key.strip_prefix("ioc.").or(key.strip_prefix("spring."));
    rest.is_some_and(|rest| rest.starts_with("config.") || rest == "profiles")
}

fn documents(file: &SourceFile) -> Result<Vec<Vec<Pair>>, Problem> {
    let (mut documents, mut pairs) = (Vec::new(), Vec::new());
    let (mut count, mut follows_dashes) = (0, false);
    let mut lines = (1..).zip(file.text.split('\n').map(|line| line.trim_start_matches(SPACES)));
    while let Some((number, mut line)) = lines.next() {
        if let Some(comment) = line.strip_prefix(['#', '!']) {
            if comment.trim_end() == "---" && !pairs.is_empty() {
                documents.push(std::mem::take(&mut pairs));
            }
            follows_dashes |=
                comment.trim().len() >= 3 && comment.trim().bytes().all(|byte| byte == b'-');
            continue;
        }
        if line.is_empty() {
            continue;
        }
        let mut joined = String::new();
        while (line.len() - line.trim_end_matches('\\').len()) % 2 == 1 {
            joined.push_str(&line[..line.len() - 1]);
            line = lines.next().map_or("", |(_, next)| next);
        }
        joined.push_str(line);

        let (key, value) = split(&joined);
        // `# ---` before a condition was meant as `#---`, or the condition would cover the whole file.
        if std::mem::take(&mut follows_dashes)
            && is_about_its_document(key)
            && key.contains("activate")
            && !pairs.is_empty()
        {
            documents.push(std::mem::take(&mut pairs));
        }
        count += 1;
        if count > MAX_ENTRIES {
            return Err(
                file.fault(number, format_args!("it passes the limit of {MAX_ENTRIES} keys"))
            );
        }
        let unescape = |text| unescape(text).map_err(|reason| file.fault(number, reason));
        pairs.push((unescape(key)?, unescape(value)?, number));
    }
    documents.push(pairs);
    Ok(documents)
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
