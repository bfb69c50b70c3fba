//! The syntax of `${key:default}`.

/// A stretch of a text.
#[derive(Debug, PartialEq)]
pub(super) enum Piece<'a> {
    Literal(&'a str),
    /// What stands between `${` and its `}`.
    Placeholder(&'a str),
}

/// Splits a text at its outermost placeholders, in linear time.
pub(super) fn pieces(text: &str) -> Vec<Piece<'_>> {
    let mut open = Vec::new();
    // The outermost placeholders so far, each from its `$` to its `}`.
    let mut spans: Vec<(usize, usize)> = Vec::new();
    for (position, byte) in text.bytes().enumerate() {
        if byte == b'{' {
            open.push(position);
        } else if byte == b'}'
            && let Some(start) = open.pop()
            && text[..start].ends_with('$')
        {
            spans.truncate(spans.partition_point(|&(earlier, _)| earlier < start));
            spans.push((start - 1, position));
        }
    }

    let mut pieces = Vec::new();
    let mut done = 0;
    for (start, end) in spans {
        let before = &text[done..start];
        // Here two backslashes stand for one, and one that is left over makes the `${` plain text.
        let backslashes = before.len() - before.trim_end_matches('\\').len();
        pieces.push(Piece::Literal(&before[..before.len() - backslashes.div_ceil(2)]));
        pieces.push(match backslashes % 2 {
            0 => Piece::Placeholder(&text[start + 2..end]),
            _ => Piece::Literal(&text[start..=end]),
        });
        done = end + 1;
    }
    pieces.push(Piece::Literal(&text[done..]));
    pieces.retain(|piece| *piece != Piece::Literal(""));
    pieces
}

/// Splits a placeholder into its key and its default, at the first colon of its own.
pub(super) fn key_and_default(body: &str) -> (String, Option<&str>) {
    let mut depth = 0_usize;
    let colon = body.bytes().enumerate().position(|(position, byte)| {
        match byte {
            b'{' => depth += 1,
            b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        byte == b':' && depth == 0 && !body[..position].ends_with('\\')
    });
    let key = &body[..colon.unwrap_or(body.len())];
    (key.replace("\\:", ":"), colon.map(|colon| &body[colon + 1..]))
}

/// Whether a text has a `${` that no `}` closes, and no backslash excuses.
pub(crate) fn has_unclosed_placeholder(text: &str) -> bool {
    let is_unclosed = |literal: &str| {
        let last = literal.rsplit_once("${").filter(|(before, _)| !before.ends_with('\\'));
        last.is_some_and(|(_, after)| !after.contains('}'))
    };
    pieces(text)
        .iter()
        .any(|piece| matches!(piece, Piece::Literal(literal) if is_unclosed(literal)))
}

/// The keys that a text names, each with its default, and whether the text is that placeholder alone.
#[cfg(feature = "inspect")]
pub(crate) fn placeholders(text: &str) -> Vec<(String, Option<&str>, bool)> {
    let (mut found, mut pending) = (Vec::new(), vec![(text, true)]);
    while let Some((text, is_whole)) = pending.pop() {
        let pieces = pieces(text);
        let is_whole = is_whole && pieces.len() == 1;
        for piece in pieces {
            let Piece::Placeholder(body) = piece else { continue };
            let (key, default) = key_and_default(body);
            pending.extend(default.map(|default| (default, is_whole)));
            match key.contains("${") {
                true => pending.push((
                    &body[..body.len() - default.map_or(0, |default| default.len() + 1)],
                    false,
                )),
                false => found.push((key, default, is_whole)),
            }
        }
    }
    found
}
