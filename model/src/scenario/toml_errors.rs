//! Explanations for TOML that does not parse.

use super::error::{ScenarioError, Span, quote};
use super::text::Text;
use super::typography::{decimal_comma, decimal_comma_error, is_curly_quote, stray_character};

/// `unclosed` is the place in `text` of a bracket or brace that is never closed.
pub(super) fn explain(
    text: &Text,
    unclosed: Option<usize>,
    error: &toml::de::Error,
) -> ScenarioError {
    let source = text.as_str();
    // To TOML, a bare `T` or `F` is a misspelt `true` or `false`.
    let message = match error.message() {
        cause if cause.starts_with("invalid boolean") => "invalid TOML: an unquoted word".into(),
        cause => format!("invalid TOML: {cause}"),
    };
    let Some(span) = error.span() else { return ScenarioError::new(message) };
    let at = source.floor_char_boundary(span.start);
    let start = source[..at].rfind('\n').map_or(0, |end| end + 1);
    let end = source[at..].find('\n').map_or(source.len(), |length| at + length);
    let found = source.get(span.clone()).unwrap_or_default();
    let origin = text.origin(span);
    if error.message().starts_with("duplicate key") {
        return ScenarioError::at(&origin, format!("{} is defined twice", quote(found)));
    }
    if let Some(error) = typographic_cause(text, start..end, at) {
        return error;
    }
    if let Some(at) = unclosed.filter(|&at| at < start) {
        let message = format!("this `{}` is never closed", &source[at..=at]);
        return ScenarioError::at(&text.origin(at..at + 1), message);
    }
    let error = ScenarioError::at(&origin, message);
    if error.message.contains("multi-line") && at + 1 >= source.len() {
        let opening = ["\"\"\"", "'''"].iter().filter_map(|quotes| source.rfind(quotes)).max();
        let span = opening.map_or(origin, |at| text.origin(at..at + 3));
        return ScenarioError::at(&span, "this string is never closed");
    }
    match toml_help(&error.message, &source[start..end]) {
        Some(help) => error.help(help),
        None => error,
    }
}

/// A curly quote, undecodable byte or decimal comma on the `line` that fails at `at`.
fn typographic_cause(text: &Text, line: Span, at: usize) -> Option<ScenarioError> {
    let source = text.as_str();
    let lists_with_semicolons = source[line.clone()].contains(';');
    let (mut brackets, mut quoted) = (0, false);
    for (offset, c) in source[line.clone()].char_indices() {
        let offset = line.start + offset;
        match c {
            _ if is_curly_quote(c) || c == char::REPLACEMENT_CHARACTER => {
                return Some(stray_character(c, &text.origin(offset..offset + 1)));
            }
            '"' => quoted = !quoted,
            '[' => brackets += 1,
            ']' => brackets -= 1,
            ',' if !quoted && (brackets == 0 || lists_with_semicolons || offset + 1 == at) => {
                if let Some(number) = decimal_comma(source, offset) {
                    return Some(decimal_comma_error(text, number));
                }
            }
            _ => {}
        }
    }
    None
}

fn toml_help(message: &str, line: &str) -> Option<&'static str> {
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| message.contains(phrase));
    let (key, value) = line.split_once('=').unwrap_or((line, ""));
    Some(if line.starts_with("```") {
        "this is a Markdown code fence: remove it, and the one that closes it"
    } else if says(&["escape"]) {
        "a backslash in a \"string\" must be doubled; in a 'string' it need not"
    } else if key.contains(['(', '\'', '<', '>']) {
        "equations go in a string: equations = \"\"\"...\"\"\""
    } else if says(&["unquoted key", "key with no value"]) {
        "write `name = value`; names consist of ASCII letters, digits and `_`"
    } else if value.contains(';') {
        "separate the items of a list with commas, and end a line without `;`"
    } else if says(&["invalid basic string"]) {
        "close the string on this line; one of several lines goes between \"\"\" and \"\"\""
    } else if says(&["quoted", "number", "mantissa", "fraction", "exponent", "key or value"]) {
        "a bare number looks like 0.5 or 1e-6, with no unit and no thousands separator; put \
         anything else in quotes, as in \"2*pi\""
    } else {
        return None;
    })
}
