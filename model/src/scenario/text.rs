//! Text that remembers where in the file it came from.

use super::error::Span;

/// A rewritten piece of the file.
#[derive(Debug)]
pub(super) struct Text {
    string: String,
    /// For each byte of `string`, the bytes of the file that it stands for.
    origins: Vec<Span>,
    /// What an empty text stands for.
    whole: Span,
}

impl Text {
    /// A text that is its own origin.
    pub fn new(string: &str) -> Self {
        let mut text = Self::empty(0..string.len());
        for (at, c) in string.char_indices() {
            text.push(c, at..at + c.len_utf8());
        }
        text
    }

    pub fn empty(whole: Span) -> Self {
        Self { string: String::new(), origins: Vec::new(), whole }
    }

    pub fn push(&mut self, c: char, origin: Span) {
        self.string.push(c);
        self.origins.resize(self.string.len(), origin);
    }

    pub fn as_str(&self) -> &str {
        &self.string
    }

    /// The bytes of the file that `span` of this text stands for; at the end, the last character.
    pub fn origin(&self, span: Span) -> Span {
        let Some(last) = self.origins.len().checked_sub(1) else { return self.whole.clone() };
        let end = span.end.saturating_sub(1).max(span.start);
        self.origins[span.start.min(last)].start..self.origins[end.min(last)].end
    }

    /// A copy in which each character that has a `replacement` is replaced.
    pub fn replace(&self, replacement: fn(char) -> Option<&'static str>) -> Self {
        let mut text = Self::empty(self.whole.clone());
        for (at, c) in self.string.char_indices() {
            let origin = &self.origins[at];
            match replacement(c) {
                Some(plain) => plain.chars().for_each(|c| text.push(c, origin.clone())),
                None => text.push(c, origin.clone()),
            }
        }
        text
    }

    /// Pairs `value` with its origin, given the valid TOML string at `literal` that denotes it.
    pub fn string_value(&self, literal: Span, value: &str) -> Self {
        let raw = &self.string[..literal.end];
        let has_escapes = raw[literal.start..].starts_with('"');
        let mut rest = match raw[literal.start..].split_at_checked(3) {
            Some(("\"\"\"" | "'''", body)) => body.strip_prefix('\n').unwrap_or(body),
            _ => &raw[literal.start + 1..],
        };
        let mut text = Self::empty(self.origin(literal));
        for c in value.chars() {
            while has_escapes && let [b'\\', b' ' | b'\t' | b'\n', ..] = rest.as_bytes() {
                rest = rest[1..].trim_start_matches([' ', '\t', '\n']);
            }
            let length = match rest.as_bytes() {
                [b'\\', b'x', ..] if has_escapes => 4,
                [b'\\', b'u', ..] if has_escapes => 6,
                [b'\\', b'U', ..] if has_escapes => 10,
                [b'\\', ..] if has_escapes => 2,
                _ => c.len_utf8(),
            };
            let start = raw.len() - rest.len();
            text.push(c, self.origin(start..start + length));
            rest = rest.get(length..).unwrap_or_default();
        }
        text
    }
}

/// Where the lines of the file end.
pub(super) struct Lines(Vec<usize>);

impl Lines {
    pub fn new(file: &str) -> Self {
        Self(file.match_indices('\n').map(|(at, _)| at).collect())
    }

    /// The line, from 1, that holds the byte at `offset`.
    pub fn of(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset) + 1
    }
}
