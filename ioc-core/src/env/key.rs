use std::fmt;

use crate::support::relaxed;

/// Stands in for a secret in messages.
pub(crate) const HIDDEN: &str = "<hidden>";

/// Whether values under this name must stay out of messages.
pub(crate) fn looks_secret(name: &str) -> bool {
    let name = name.to_lowercase();
    ["password", "passwd", "secret", "token", "key", "credential"].iter().any(|w| name.contains(w))
}

/// A path such as `db.replicas[0].url`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Key {
    /// As written. A part holds dots when it was quoted or bracketed, as `hosts[example.com]`.
    parts: Vec<String>,
}

impl Key {
    pub(crate) fn parse(text: &str) -> Self {
        let mut parts = Vec::new();
        let mut rest = text;
        while !rest.is_empty() {
            let (part, after) = match rest.strip_prefix('[') {
                Some(inside) => inside.split_once(']').unwrap_or((rest, "")),
                None => rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len())),
            };
            parts.push(part.to_owned());
            rest = after.strip_prefix('.').unwrap_or(after);
        }
        Self { parts }
    }

    pub(super) fn from_parts(parts: Vec<String>) -> Self {
        Self { parts }
    }

    pub(crate) fn child(&self, part: impl ToString) -> Self {
        Self { parts: self.parts.iter().cloned().chain([part.to_string()]).collect() }
    }

    #[cfg(feature = "config")]
    pub(super) fn parent(mut self) -> Self {
        self.parts.pop();
        self
    }

    pub(super) fn parts(&self) -> &[String] {
        &self.parts
    }

    /// The parts, split at every dot.
    pub(super) fn words(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().flat_map(|part| part.split('.'))
    }

    /// The relaxed form. Every word ends in a dot, so the keys below this one start with it.
    pub(super) fn canonical(&self) -> String {
        self.words().flat_map(|word| relaxed(word).chain(['.'])).collect()
    }

    /// The relaxed form without dots, under which environment variables are filed.
    pub(super) fn squashed(&self) -> String {
        self.words().flat_map(relaxed).collect()
    }

    pub(super) fn is_secret(&self) -> bool {
        self.parts.iter().any(|part| looks_secret(part))
    }
}

/// The list index that a part stands for, if any.
pub(super) fn index(part: &str) -> Option<usize> {
    part.parse().ok().filter(|index: &usize| index.to_string() == part)
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, part) in self.parts.iter().enumerate() {
            match position {
                0 => f.write_str(part)?,
                _ if index(part).is_some() => write!(f, "[{part}]")?,
                _ => write!(f, ".{part}")?,
            }
        }
        Ok(())
    }
}
