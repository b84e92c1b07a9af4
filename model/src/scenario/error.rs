//! What is wrong with a scenario, and where.

use std::fmt;

use super::text::Lines;

pub(super) type Span = std::ops::Range<usize>;
pub(super) type Result<T, E = ScenarioError> = std::result::Result<T, E>;

/// Why a scenario was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct ScenarioError {
    /// The cause.
    pub message: String,
    /// What to try.
    pub help: Option<String>,
    /// The bytes of the decoded text that are at fault. There are none where the fault is in the
    /// file as a whole, or in an override.
    pub span: Option<std::ops::Range<usize>>,
    /// The line, from 1, on which `span` starts.
    pub line: Option<usize>,
}

impl fmt::Display for ScenarioError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl ScenarioError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, span: None, line: None }
    }

    pub(super) fn at(span: &Span, message: impl Into<String>) -> Self {
        Self { span: Some(span.clone()), ..Self::new(message) }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Replaces the help with the one of `known` that `word` most resembles, if any does.
    pub(super) fn suggest<'a>(self, word: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let lower = word.to_lowercase();
        let tolerance = word.len().div_ceil(3);
        let near = known
            .into_iter()
            .filter(|other| other.len().abs_diff(word.len()) <= tolerance)
            .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
            .filter(|&(distance, other)| distance <= tolerance && distance < other.len());
        match near.min() {
            Some((_, other)) => self.help(format!("did you mean `{other}`?")),
            None => self,
        }
    }

    pub(super) fn located(self, lines: &Lines) -> Self {
        Self { line: self.span.as_ref().map(|span| lines.of(span.start)), ..self }
    }

    pub(super) fn outside_file(self) -> Self {
        Self { span: None, ..self }
    }
}

/// The user's text in backticks, cut short and without control characters.
pub(super) fn quote(text: &str) -> String {
    const LONGEST: usize = 70;
    let mut quoted = String::from("`");
    for (count, c) in text.chars().enumerate() {
        match c {
            _ if count == LONGEST => return quoted + "...`",
            _ if c.is_control() => quoted.extend(c.escape_default()),
            _ => quoted.push(c),
        }
    }
    quoted + "`"
}

/// Each of `words` in backticks, with commas between.
pub(super) fn list<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    const LONGEST: usize = 30;
    let mut words: Vec<_> = words.into_iter().take(LONGEST + 1).map(quote).collect();
    if let Some(excess) = words.get_mut(LONGEST) {
        *excess = "...".into();
    }
    words.join(", ")
}
