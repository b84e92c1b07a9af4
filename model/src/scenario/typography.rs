//! What word processors, papers and other locales put in place of plain characters.

use super::error::{ScenarioError, Span, quote};
use super::text::Text;

/// The plain form of a space or a minus.
pub(super) fn plain(c: char) -> Option<&'static str> {
    match c {
        '\u{2212}' | '\u{2010}'..='\u{2014}' | '\u{FE63}' | '\u{FF0D}' => Some("-"),
        // Invisible: marks of byte order, of direction and of places to break a word.
        '\u{FEFF}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{AD}' => Some(""),
        '\n' => None,
        _ if c.is_whitespace() => Some(" "),
        _ => None,
    }
}

/// The plain form of a character in a formula.
pub(super) fn plain_mathematics(c: char) -> Option<&'static str> {
    Some(match c {
        '≤' | '⩽' | '≦' => "<=",
        '≥' | '⩾' | '≧' => ">=",
        '≠' => "!=",
        '×' | '·' | '⋅' | '∙' | '∗' => "*",
        '÷' | '∕' | '⁄' => "/",
        'π' | '𝜋' => " pi ",
        '→' | '⇒' | '⟶' | '⟹' => "->",
        '∧' => "&&",
        '∨' => "||",
        '¬' => " not ",
        '′' | '’' => "'",
        _ => return plain(c),
    })
}

pub(super) fn is_curly_quote(c: char) -> bool {
    matches!(c, '\u{2018}'..='\u{201F}' | '«' | '»')
}

/// Why `c` has no place outside a comment.
pub(super) fn stray_character(c: char, span: &Span) -> ScenarioError {
    if c == char::REPLACEMENT_CHARACTER {
        let message = "this character is not valid UTF-8: the file may be in a legacy code page";
        return ScenarioError::at(span, message).help("save the file as UTF-8");
    }
    let shown = quote(&c.to_string());
    if is_curly_quote(c) {
        let error = ScenarioError::at(span, format!("{shown} is a curly quote"));
        return error.help("strings go between straight quotes: \"...\"");
    }
    let code = if c.is_ascii_graphic() { String::new() } else { format!(" (U+{:04X})", c as u32) };
    let error = ScenarioError::at(span, format!("unexpected character {shown}{code}"));
    error.help(match c {
        '|' => "write `abs(x)` for a magnitude, and `or` between conditions",
        '&' => "write `and` between conditions",
        '~' => "write `not`, or `!=`",
        ';' => "write one constraint a line, with no `;`",
        '[' | ']' | '{' | '}' => "group with round parentheses; write a range as `0 <= x <= 1`",
        '²' | '³' | '¹' | '⁰'..='⁻' => "write powers with `^`, as in `x^2`",
        '√' => "write `sqrt(x)`",
        '°' => "angles are in radians: write `30*pi/180`",
        '%' => "write a percentage as a fraction; a comment starts with `#`",
        '.' => "a decimal point needs a digit next to it",
        _ if c.is_alphabetic() => "names consist of ASCII letters, digits and `_`",
        _ => "a comment starts with `#`",
    })
}

/// If the comma at `comma` could be a decimal one, the number that it would be part of.
/// In `1,2,3` and in `0.5,1` it could not.
pub(super) fn decimal_comma(text: &str, comma: usize) -> Option<Span> {
    let digit = |c: char| c.is_ascii_digit();
    let (left, right) = (text.get(..comma)?, text.get(comma..)?.strip_prefix(',')?);
    let (before, after) = (left.trim_end_matches(digit), right.trim_start_matches(digit));
    let alone = !before.ends_with(|c: char| c.is_alphabetic() || c == '_' || c == '.')
        && !before.strip_suffix(',').is_some_and(|rest| rest.ends_with(digit))
        && !after.starts_with('.')
        && !after.strip_prefix(',').is_some_and(|rest| rest.starts_with(digit));
    let between_digits = before.len() < left.len() && after.len() < right.len();
    (between_digits && alone).then(|| before.len()..text.len() - after.len())
}

pub(super) fn decimal_comma_error(text: &Text, place: Span) -> ScenarioError {
    let number = &text.as_str()[place.clone()];
    let message = format!("{} looks like a number with a decimal comma", quote(number));
    ScenarioError::at(&text.origin(place), message).help(format!(
        "write {} with a point and no thousands separator; between two numbers, put a space \
         after the comma",
        quote(&number.replace(',', "."))
    ))
}
