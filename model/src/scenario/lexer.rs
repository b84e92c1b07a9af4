//! From a formula's text to tokens.

use super::error::{Result, ScenarioError, Span, quote};
use super::text::Text;
use super::typography::stray_character;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    Unequal,
    AtMost,
    Below,
    AtLeast,
    Above,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Number,
    Name,
    Plus,
    Minus,
    Times,
    Over,
    Power,
    Compare(Comparison),
    Not,
    And,
    Or,
    Implies,
    Prime,
    Comma,
    Open,
    Close,
    /// The end of a constraint.
    Newline,
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// Line ends are spaces.
    OneFormula,
    /// A line end closes a formula, unless it follows an operator or lies within parentheses.
    FormulaPerLine,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: &[(&str, Token)] = &[
    ("**", Token::Power),
    ("->", Token::Implies),
    ("=>", Token::Implies),
    ("==", Token::Compare(Comparison::Equal)),
    ("!=", Token::Compare(Comparison::Unequal)),
    ("<=", Token::Compare(Comparison::AtMost)),
    (">=", Token::Compare(Comparison::AtLeast)),
    ("&&", Token::And),
    ("||", Token::Or),
    ("=", Token::Compare(Comparison::Equal)),
    ("<", Token::Compare(Comparison::Below)),
    (">", Token::Compare(Comparison::Above)),
    ("!", Token::Not),
    ("+", Token::Plus),
    ("-", Token::Minus),
    ("*", Token::Times),
    ("/", Token::Over),
    ("^", Token::Power),
    ("'", Token::Prime),
    (",", Token::Comma),
    ("(", Token::Open),
    (")", Token::Close),
];

/// Operators of other languages, and what to write for them.
const FOREIGN: &[(&str, &str)] = &[
    ("<->", "write both implications, `a -> b` and `b -> a`"),
    ("<=>", "write both implications, `a -> b` and `b -> a`"),
    ("=<", "write `<=`"),
    ("<>", "write `!=`"),
    (":=", "write `=`"),
    ("//", "a comment starts with `#`"),
];

/// The tokens of `text`, with their places in it. The last is [`Token::End`].
pub(super) fn tokens(text: &Text, layout: Layout) -> Result<Vec<(Token, Span)>> {
    let source = text.as_str();
    let mut tokens: Vec<(Token, Span)> = Vec::new();
    let (mut at, mut open) = (0, 0_usize);
    while let Some(c) = source[at..].chars().next() {
        let complete = matches!(
            tokens.last(),
            Some((Token::Number | Token::Name | Token::Close | Token::Prime, _))
        );
        let (token, length) = match c {
            '\n' if layout == Layout::FormulaPerLine && open == 0 && complete => {
                (Some(Token::Newline), 1)
            }
            ' ' | '\n' => (None, 1),
            '#' => (None, source[at..].find('\n').unwrap_or(source.len() - at)),
            _ => token_at(text, at, c).map(|(token, length)| (Some(token), length))?,
        };
        match token {
            Some(Token::Open) => open += 1,
            Some(Token::Close) => open = open.saturating_sub(1),
            _ => {}
        }
        tokens.extend(token.map(|token| (token, at..at + length)));
        at += length;
    }
    tokens.push((Token::End, at..at));
    Ok(tokens)
}

pub(super) fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub(super) fn keyword(word: &str) -> Option<Token> {
    match word {
        "not" => Some(Token::Not),
        "and" => Some(Token::And),
        "or" => Some(Token::Or),
        _ => None,
    }
}

/// The token that starts with `first` at `at`, and its length.
fn token_at(text: &Text, at: usize, first: char) -> Result<(Token, usize)> {
    let rest = &text.as_str()[at..];
    if starts_with_digit(rest.strip_prefix('.').unwrap_or(rest)) {
        return Ok((Token::Number, rest.len() - after_number(rest).len()));
    }
    if is_name_character(first) {
        let length = rest.find(|c| !is_name_character(c)).unwrap_or(rest.len());
        return Ok((keyword(&rest[..length]).unwrap_or(Token::Name), length));
    }
    if let Some((symbol, help)) = FOREIGN.iter().find(|(symbol, _)| rest.starts_with(symbol)) {
        let span = text.origin(at..at + symbol.len());
        return Err(
            ScenarioError::at(&span, format!("{} is not an operator", quote(symbol))).help(*help)
        );
    }
    match SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol)) {
        Some((symbol, token)) => Ok((*token, symbol.len())),
        None => Err(stray_character(first, &text.origin(at..at + 1))),
    }
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

fn after_digits(mut text: &str) -> &str {
    while starts_with_digit(text) {
        text = &text[1..];
        text = text.strip_prefix('_').filter(|rest| starts_with_digit(rest)).unwrap_or(text);
    }
    text
}

fn after_number(text: &str) -> &str {
    let rest = after_digits(text);
    let rest = rest.strip_prefix('.').map_or(rest, after_digits);
    let exponent = rest.strip_prefix(['e', 'E']).map(|e| e.strip_prefix(['+', '-']).unwrap_or(e));
    exponent.filter(|digits| starts_with_digit(digits)).map_or(rest, after_digits)
}
