//! From a `file:line` in a report to the text that stands there.

use std::ops::Range;
use std::path::{Path, PathBuf};

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(crate) struct Sources {
    workspace: PathBuf,
    /// Where the program ran.
    directory: PathBuf,
    /// All that the workspace's crates were compiled from, settings inside the program too.
    pub(crate) compiled: Vec<PathBuf>,
}

/// One line of a file.
pub(crate) struct Line {
    /// Relative to the workspace if it lies there, as rustc's are.
    pub(crate) file: String,
    pub(crate) number: usize,
    pub(crate) text: String,
    /// Of its start in the file, in bytes.
    pub(crate) offset: usize,
    /// The lines before it.
    pub(crate) above: String,
}

impl Sources {
    pub(crate) fn new(workspace: &Path, directory: &Path, executable: &Path) -> Self {
        // Make's format: the target, a colon, and paths in which a backslash keeps a space.
        let rule = std::fs::read_to_string(executable.with_extension("d")).unwrap_or_default();
        let paths = rule.split_once(": ").map_or("", |(_, paths)| paths).replace("\\ ", "\0");
        let compiled =
            paths.split_whitespace().map(|path| workspace.join(path.replace('\0', " "))).collect();
        Self { workspace: workspace.to_owned(), directory: directory.to_owned(), compiled }
    }

    pub(crate) fn path(&self, file: &str) -> Option<PathBuf> {
        let base = if file.ends_with(".rs") { &self.workspace } else { &self.directory };
        let embedded = || {
            let namesakes =
                Vec::from_iter(self.compiled.iter().filter(|path| path.ends_with(file)));
            if let [only] = namesakes[..] { Some(only.clone()) } else { None }
        };
        Some(base.join(file)).filter(|path| path.is_file()).or_else(embedded)?.canonicalize().ok()
    }

    pub(crate) fn line(&self, location: &str) -> Option<Line> {
        let (file, number) = location.rsplit_once(':')?;
        let (path, number) = (self.path(file)?, number.parse::<usize>().ok()?);
        let root = self.workspace.canonicalize().ok()?;
        let file = path.strip_prefix(root).unwrap_or(&path).display().to_string();
        Line::of(file, &std::fs::read(&path).ok()?, number)
    }
}

impl Line {
    /// Lines are counted from 1, and as the reader of such a file counts them.
    pub(crate) fn of(file: String, bytes: &[u8], number: usize) -> Option<Self> {
        let mut whole = decoded(bytes);
        // To rustc a lone carriage return ends no line.
        if !file.ends_with(".rs") {
            whole = whole
                .split("\r\n")
                .map(|part| part.replace('\r', "\n"))
                .collect::<Vec<_>>()
                .join("\r\n");
        }
        let start = whole.split_inclusive('\n').take(number.checked_sub(1)?).map(str::len).sum();
        let line = whole[start..].lines().next().unwrap_or_default();
        let text = line.trim_start_matches('\u{feff}').to_owned();
        let offset = start + line.len() - text.len();
        Some(Self { file, number, text, offset, above: whole[..start].to_owned() })
    }

    pub(crate) fn is_code(&self) -> bool {
        self.file.ends_with(".rs")
    }

    /// Keeps the start of the line, up to its first value.
    pub(crate) fn hide_values(&mut self) {
        let indent = self.text.len() - self.text.trim_start().len();
        let end = self.text.find(['=', ':']).map_or(indent, |at| at + 1);
        self.text = format!("{} <hidden>", &self.text[..end]);
    }

    /// What to underline: the field or parameter `name` if it stands here, or else the whole line.
    pub(crate) fn mark(&self, name: Option<&str>) -> Range<usize> {
        let is_word_start = |at: &usize| {
            !self.text[..*at].ends_with(|c: char| c.is_alphanumeric() || "_.{".contains(c))
        };
        let declared = name.filter(|_| self.is_code()).and_then(|name| {
            self.text.match_indices(&format!("{name}: ")).map(|(at, _)| at).find(is_word_start)
        });
        let Some(start) = declared else {
            let end = self.text.trim_end().len();
            return end - self.text.trim().len()..end;
        };
        let mut depth = 0_i32;
        let ends = |c: char| {
            depth += i32::from("<([".contains(c)) - i32::from(">)]".contains(c));
            depth < 0 || (depth == 0 && ",}".contains(c))
        };
        let rest = self.text[start..].split(ends).next().unwrap_or_default();
        start..start + rest.trim_end().len()
    }

    /// The doc comment of what stands here.
    pub(crate) fn doc(&self) -> String {
        let preamble = self.above.lines().rev().map(str::trim).take_while(|line| {
            line.starts_with("///") || (line.starts_with("#[") && line.ends_with(']'))
        });
        let mut lines =
            Vec::from_iter(preamble.filter_map(|line| line.strip_prefix("///")).map(str::trim));
        lines.reverse();
        lines.join(" ")
    }
}

/// UTF-16 as its first bytes show it, else UTF-8, else Latin-1. A secret is not recognised in garbled text.
fn decoded(bytes: &[u8]) -> String {
    let encoding = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => UTF_16LE,
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}
