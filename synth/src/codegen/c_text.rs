//! Puts text into C without changing the C's meaning.

use std::fmt;
use std::str::FromStr;

use super::CodegenError;

/// What every name in the C begins with, so that several controllers fit into one program.
/// It is made with [`str::parse`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Prefix(String);

impl Prefix {
    /// The prefix as it was given.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Prefix {
    type Err = CodegenError;

    fn from_str(text: &str) -> Result<Self, CodegenError> {
        // Names with a leading underscore belong to the compiler.
        let starts_well = text.chars().next().is_none_or(|first| first.is_ascii_alphabetic());
        if starts_well && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            Ok(Self(text.to_owned()))
        } else {
            Err(CodegenError::InvalidPrefix(text.to_owned()))
        }
    }
}

impl fmt::Display for Prefix {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// Replaces each `@KEY@` of a template. The values are not searched for keys in their turn.
pub(super) fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let value = |key| {
        values.iter().find(|(name, _)| *name == key).expect("the template's keys are given").1
    };
    let pieces = template.split('@').enumerate();
    pieces.map(|(place, piece)| if place % 2 == 0 { piece } else { value(piece) }).collect()
}

/// A user's text as one line of ASCII that can neither end nor open a comment, form a trigraph or
/// splice lines.
pub(super) fn comment_text(text: &str) -> String {
    let mut safe = String::new();
    for c in text.chars() {
        if matches!(
            (safe.chars().next_back(), c),
            (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')
        ) {
            safe.push(' ');
        }
        match c {
            _ if c.is_ascii_graphic() && c != '\\' => safe.push(c),
            _ if c.is_ascii_whitespace() => safe.push(' '),
            _ => safe += &format!("<U+{:04X}>", u32::from(c)),
        }
    }
    safe
}
