//! Writes JSON. Each function takes and gives JSON text, but for those that quote.

use super::ToVec;

pub(crate) fn object<const N: usize>(members: [(&str, String); N]) -> String {
    format!("{{{}}}", members.map(|(name, value)| format!("\"{name}\": {value}")).join(", "))
}

pub(crate) fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.to_vec().join(", "))
}

pub(crate) fn strings(items: &[impl AsRef<str>]) -> String {
    array(items.iter().map(|item| string(item.as_ref())))
}

pub(crate) fn optional(text: Option<&str>) -> String {
    text.map_or_else(|| "null".to_owned(), string)
}

pub(crate) fn string(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            _ if c.is_control() => quoted.push_str(&format!("\\u{:04x}", u32::from(c))),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}
