//! From text to a tree of tables.

use toml::Spanned;
use toml::de::{DeArray, DeTable, DeValue};

use super::bounds::MAX_TABLES;
use super::error::{Result, ScenarioError, Span, quote};
use super::table::{Item, Table, Value};
use super::text::Text;
use super::tidy::tidy;
use super::toml_errors::explain;
use super::typography::{decimal_comma, decimal_comma_error};

/// Deeper than any table or array that a scenario has.
const MAX_DEPTH: usize = 8;

pub(super) fn read(file: &str) -> Result<Table> {
    let (text, unclosed) = tidy(file);
    let headers = text.as_str().lines().filter(|line| line.trim_start().starts_with('['));
    if headers.count() > MAX_TABLES {
        return Err(ScenarioError::new(format!(
            "there are too many tables: the limit is {MAX_TABLES}"
        )));
    }
    // TOML finds errors in several passes, and a later one often just follows from the earliest.
    let (root, errors) = DeTable::parse_recoverable(text.as_str());
    if let Some(error) = errors.iter().min_by_key(|e| e.span().map_or(usize::MAX, |at| at.start)) {
        return Err(explain(&text, unclosed, error));
    }
    if root.get_ref().is_empty() {
        let error = ScenarioError::new("the scenario is empty");
        return Err(error.help("`quantloop new pendulum` writes one to start from"));
    }
    Converter { text: &text }.table(root.get_ref(), "the scenario".into(), None, 0)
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
            Some(number) if spaced => Err(decimal_comma_error(self.text, number)),
            _ => Ok(()),
        }
    }
}
