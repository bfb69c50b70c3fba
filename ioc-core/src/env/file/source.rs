//! The one place where a file's bytes become text.

use std::fmt::Display;
use std::io::Read;
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::env::limits::MAX_FILE_BYTES;
use crate::error::{ErrorKind, Place, Problem};
use crate::support::Text;

/// A decoded file whose lines all end in `\n`.
pub(crate) struct SourceFile {
    pub(crate) name: Text,
    pub(crate) text: String,
    line_starts: Vec<u32>,
    /// Whether it is taken for Latin-1 only because it is not UTF-8.
    pub(super) is_guessed: bool,
}

/// The encoding of a file that does not show itself to be UTF-16, or marked UTF-8.
#[derive(Clone, Copy)]
pub(crate) enum Fallback {
    #[cfg(feature = "config")]
    Utf8,
    /// UTF-8 if most of it is, and else Java's traditional encoding for properties.
    Utf8OrLatin1,
    /// UTF-8 if all of it is, and else the one that a bean file names for it.
    #[cfg(feature = "xml")]
    Utf8Or(&'static Encoding),
    /// What the XML declaration says, or UTF-8.
    #[cfg(feature = "xml")]
    Declared,
}

#[cfg(feature = "xml")]
impl Fallback {
    /// For a `.properties` file, by its `file-encoding`. With none that is known, it is guessed.
    pub(crate) fn of_properties(label: Option<&str>) -> Self {
        let named = label.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
        let named = named.map(Encoding::output_encoding).filter(|&named| named != UTF_8);
        named.map_or(Self::Utf8OrLatin1, Self::Utf8Or)
    }
}

impl SourceFile {
    fn new(name: Text, mut text: String) -> Self {
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        text.shrink_to_fit();
        let mut line_starts =
            Vec::with_capacity(text.bytes().filter(|&byte| byte == b'\n').count() + 1);
        line_starts
            .extend([0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)));
        Self { name, text, line_starts, is_guessed: false }
    }

    /// A file that is inside the program.
    #[cfg(feature = "config")]
    pub(in crate::env) fn embedded(name: &Path, text: &str) -> Self {
        Self::new(name.display().to_string().into(), text.trim_start_matches('\u{feff}').to_owned())
    }

    pub(crate) fn read(path: &Path, fallback: Fallback) -> Result<Self, Problem> {
        crate::env::watch::note(path);
        let name = Text::new(path.display().to_string());
        let unreadable = |reason: &dyn Display| {
            Problem::new(ErrorKind::InvalidSource, format_args!("cannot read `{name}`: {reason}"))
        };
        let bytes = read_bytes(path).map_err(|error| unreadable(&error).caused_by(error.into()))?;
        let (encoding, mark) = match marked_encoding(&bytes) {
            Some(marked) => marked,
            None => (unmarked_encoding(&bytes, fallback).map_err(|reason| unreadable(&reason))?, 0),
        };

        let mut decoder = encoding.new_decoder_without_bom_handling();
        let capacity = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        let mut text = String::with_capacity(capacity.unwrap_or_default());
        let (outcome, _) =
            decoder.decode_to_string_without_replacement(&bytes[mark..], &mut text, true);
        drop(bytes);
        let is_guessed = matches!(fallback, Fallback::Utf8OrLatin1) && encoding == WINDOWS_1252;
        let file = Self { is_guessed, ..Self::new(name, text) };
        match (outcome, file.text.find('\0')) {
            (DecoderResult::InputEmpty, None) => Ok(file),
            (_, nul) => {
                let line = file.line_at(nul.unwrap_or(file.text.len()));
                let reason = format!("it is not {} text", encoding.name());
                Err(file.fault(line, reason).help("save the file as UTF-8"))
            }
        }
    }

    pub(crate) fn line_at(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|&start| start as usize <= offset) as u32
    }

    /// The text of a line, without its end.
    #[cfg(feature = "config")]
    pub(super) fn line(&self, line: u32) -> &str {
        let start = self.line_starts.get((line as usize).wrapping_sub(1));
        start.and_then(|&start| self.text[start as usize..].lines().next()).unwrap_or_default()
    }

    pub(crate) fn place(&self, line: u32) -> Place {
        Place { file: self.name.clone(), line }
    }

    /// A syntax error. It never quotes the line, which may hold a secret.
    pub(crate) fn fault(&self, line: u32, reason: impl Display) -> Problem {
        let place = self.place(line);
        Problem::new(ErrorKind::InvalidSource, format_args!("cannot read {place}: {reason}"))
            .about(None, Some(place.location()))
    }
}

pub(super) fn read_bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    let too_large = || {
        std::io::Error::other(format!(
            "it is larger than the limit of {} MiB",
            MAX_FILE_BYTES >> 20
        ))
    };
    // Opening a pipe would wait for a writer.
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(std::io::Error::other("it is not a regular file"));
    }
    if metadata.len() > MAX_FILE_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// The encoding that the first bytes give away, and the length of the byte-order mark.
fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or(match bytes {
        [1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

fn unmarked_encoding(bytes: &[u8], fallback: Fallback) -> Result<&'static Encoding, String> {
    match fallback {
        #[cfg(feature = "config")]
        Fallback::Utf8 => Ok(UTF_8),
        Fallback::Utf8OrLatin1 => {
            // A stray byte in UTF-8 is refused, since Latin-1 would garble every other accent.
            let (mut accents, mut strays) = (0, 0);
            for chunk in bytes.utf8_chunks() {
                accents += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
                strays += chunk.invalid().len();
            }
            Ok(if accents >= strays { UTF_8 } else { WINDOWS_1252 })
        }
        #[cfg(feature = "xml")]
        Fallback::Utf8Or(named) => Ok(if str::from_utf8(bytes).is_ok() { UTF_8 } else { named }),
        #[cfg(feature = "xml")]
        Fallback::Declared => {
            let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
            let declaration =
                head.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split("?>").next());
            let label = declaration
                .and_then(|text| text.split_once("encoding")?.1.split(['"', '\'']).nth(1));
            let Some(label) = label else { return Ok(UTF_8) };
            // A declaration that could be read bytewise is not in UTF-16, whatever it says.
            Encoding::for_label_no_replacement(label.as_bytes())
                .map(Encoding::output_encoding)
                .ok_or_else(|| format!("it declares the unknown encoding `{label}`"))
        }
    }
}
