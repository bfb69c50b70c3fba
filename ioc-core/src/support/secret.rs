//! What must stay out of messages.

/// Stands in for a secret in messages.
pub(crate) const HIDDEN: &str = "<hidden>";

const TELLTALES: [&str; 9] =
    ["password", "passwd", "passphrase", "passcode", "pwd", "secret", "token", "key", "credential"];

/// Whether values under this name must stay out of messages.
pub(crate) fn looks_secret(name: &str) -> bool {
    let lower = name.to_lowercase();
    let has_pass = || {
        let words = super::words(name);
        let mut words = words.split(|c: char| !c.is_alphabetic());
        words.any(|word| word.ends_with("pass") && word != "bypass")
    };
    TELLTALES.iter().any(|word| lower.contains(word)) || (lower.contains("pass") && has_pass())
}

/// Whether a text has a secret inside it, whatever name it stands under: `kim:secret@host`,
/// `?password=secret`, `;Pwd=secret`, or the default in `${db.password:secret}`.
pub(crate) fn holds_secret(text: &str) -> bool {
    let has_login = text.rsplit_once('@').is_some_and(|(login, _)| login.contains(':'));
    let mut labelled = text.split_inclusive(['=', ':']).filter_map(|piece| {
        let label = piece.strip_suffix(['=', ':'])?.trim_end();
        label.rsplit(['?', '&', ';', ',', ' ', '/', '{']).next()
    });
    has_login || labelled.any(looks_secret)
}
