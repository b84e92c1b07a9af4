//! From text to a tree of tables, with explanations for TOML that does not parse.

use toml::Spanned;
use toml::de::{DeArray, DeTable, DeValue};

use super::error::{Result, ScenarioError, Span, quote};
use super::table::{Item, Table, Value};
use super::text::Text;
use super::typography::{
    decimal_comma, decimal_comma_error, is_curly_quote, plain, stray_character,
};

/// Deeper than any table or array that a scenario has.
const MAX_DEPTH: usize = 8;

pub(super) fn read(file: &str) -> Result<Table> {
    let text = tidy(file);
    let root = DeTable::parse(text.as_str()).map_err(|error| explain(&text, &error))?;
    if root.get_ref().is_empty() {
        let error = ScenarioError::new("the scenario is empty");
        return Err(error.help("`quantloop new pendulum` writes one to start from"));
    }
    Converter { text: &text }.table(root.get_ref(), "the scenario".into(), None, 0)
}

#[derive(Clone, Copy)]
enum Place {
    Outside,
    Comment,
    /// Within a string that this delimiter closes.
    Quoted(&'static str),
    /// After a `#` in a `"""` string, where TOML would take `\nu` for a line end and a `u`.
    QuotedComment,
}

/// The file without its comments, and with plain spaces and minus signs outside its strings.
fn tidy(file: &str) -> Text {
    let mut text = Text::empty(0..file.len());
    let mut place = Place::Outside;
    // Delimiters and escapes end here; they are copied without a second look.
    let mut verbatim_to = 0;
    for (at, c) in file.char_indices() {
        let (rest, origin) = (&file[at..], at..at + c.len_utf8());
        if at >= verbatim_to {
            let length;
            (place, length) = advance(place, rest);
            verbatim_to = at + length;
        }
        match (place, plain(c)) {
            _ if rest.starts_with("\r\n") => {}
            (Place::Comment, _) => {}
            (Place::QuotedComment, _) if c != '#' => {}
            (Place::Outside, Some(plain)) => {
                plain.chars().for_each(|c| text.push(c, origin.clone()))
            }
            _ => text.push(c, origin),
        }
    }
    text
}

/// The place after the delimiter or escape that starts `rest`, and its length in bytes.
fn advance(place: Place, rest: &str) -> (Place, usize) {
    match place {
        Place::Outside if rest.starts_with('#') => (Place::Comment, 1),
        Place::Outside => ["\"\"\"", "'''", "\"", "'"]
            .into_iter()
            .find(|delimiter| rest.starts_with(delimiter))
            .map_or((place, 1), |delimiter| (Place::Quoted(delimiter), delimiter.len())),
        Place::Comment | Place::Quoted("\"" | "'") if rest.starts_with('\n') => (Place::Outside, 1),
        Place::Quoted("\"\"\"") if rest.starts_with('#') => {
            let line = rest.lines().next().unwrap_or_default();
            line.find("\"\"\"").map_or((Place::QuotedComment, 1), |closing| {
                (place, line[..closing].trim_end_matches('\\').len())
            })
        }
        Place::QuotedComment if rest.starts_with('\n') => (Place::Quoted("\"\"\""), 1),
        Place::Quoted("\"" | "\"\"\"") if rest.starts_with('\\') => (place, 2),
        Place::Quoted(delimiter) if rest.starts_with(delimiter) => {
            // Quotes just before the closing three belong to the string.
            let quotes = rest.len() - rest.trim_start_matches(&delimiter[..1]).len();
            (Place::Outside, if delimiter.len() == 3 { quotes } else { 1 })
        }
        _ => (place, 1),
    }
}

fn explain(text: &Text, error: &toml::de::Error) -> ScenarioError {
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
                    return Some(comma_error(text, number));
                }
            }
            _ => {}
        }
    }
    None
}

fn comma_error(text: &Text, number: Span) -> ScenarioError {
    decimal_comma_error(&text.as_str()[number.clone()], &text.origin(number))
}

fn toml_help(message: &str, line: &str) -> Option<&'static str> {
    if line.starts_with("```") {
        return Some("this is a Markdown code fence: remove it, and the one that closes it");
    }
    if message.contains("escape") {
        return Some("a backslash in a \"string\" must be doubled; in a 'string' it need not");
    }
    let (key, value) = line.split_once('=')?;
    if key.contains(['(', '\'', '<', '>']) {
        Some("equations go in a string: equations = \"\"\"...\"\"\"")
    } else if message.contains("key") && !key.is_ascii() {
        Some("names consist of ASCII letters, digits and `_`")
    } else if value.contains(';') {
        Some("separate the items of a list with commas, and end a line without `;`")
    } else if ["quoted", "float", "number", "integer", "mantissa", "word"]
        .iter()
        .any(|w| message.contains(w))
    {
        Some(
            "a bare number looks like 0.5 or 1e-6, with no unit; put anything else in quotes, as in \"2*pi\"",
        )
    } else {
        None
    }
}

struct Converter<'a> {
    text: &'a Text,
}

impl Converter<'_> {
    fn table(
        &self,
        raw: &DeTable,
        title: String,
        span: Option<Span>,
        depth: usize,
    ) -> Result<Table> {
        let mut entries = Vec::new();
        for (key, value) in raw {
            entries.push(self.item(key.get_ref(), &self.text.origin(key.span()), value, depth)?);
        }
        entries.sort_by_key(|entry| entry.key_span.start);
        Ok(Table { title, span, entries })
    }

    fn item(
        &self,
        key: &str,
        key_span: &Span,
        raw: &Spanned<DeValue>,
        depth: usize,
    ) -> Result<Item> {
        let span = self.text.origin(raw.span());
        if depth > MAX_DEPTH {
            return Err(ScenarioError::at(&span, "tables and arrays are nested too deeply"));
        }
        let value = match raw.get_ref() {
            DeValue::String(value) => Value::String(self.text.string_value(raw.span(), value)),
            DeValue::Integer(value) => Value::Integer(value.as_str().into(), value.radix()),
            DeValue::Float(value) => Value::Float(value.as_str().into()),
            DeValue::Boolean(value) => Value::Boolean(*value),
            DeValue::Datetime(_) => Value::Date,
            DeValue::Array(items) => {
                self.check_commas(items)?;
                // Each item carries a copy of the key, which only messages use.
                let key = &key[..key.floor_char_boundary(80)];
                let items = items.iter().map(|item| self.item(key, key_span, item, depth + 1));
                Value::Array(items.collect::<Result<_>>()?)
            }
            DeValue::Table(table) => {
                let title = quote(&if depth == 0 { format!("[{key}]") } else { key.into() });
                Value::Table(self.table(table, title, Some(key_span.clone()), depth + 1)?)
            }
        };
        Ok(Item { key: key.into(), key_span: key_span.clone(), span, value })
    }

    /// `[0, 0,5, 1]` is valid TOML, but its spacing says that it means three numbers.
    fn check_commas(&self, items: &DeArray) -> Result<()> {
        let source = self.text.as_str();
        let ends = || items.windows(2).map(|pair| pair[0].span().end);
        let spaced = ends().any(|end| source.get(end..).is_some_and(|rest| rest.starts_with(", ")));
        match ends().find_map(|end| decimal_comma(source, end)) {
            Some(number) if spaced => Err(comma_error(self.text, number)),
            _ => Ok(()),
        }
    }
}
