//! The tables of a scenario, and their values read as the types that keys call for.

use std::ops::RangeInclusive;

use num_traits::{Signed, ToPrimitive};

use super::error::{Result, ScenarioError, Span, list, quote};
use super::scope::Scope;
use super::syntax::{self, Kind, Node};
use super::text::Text;
use super::{arithmetic, typography};
use crate::{Number, Range, to_f64};

#[derive(Debug)]
pub(super) struct Table {
    /// What messages call it.
    pub title: String,
    /// Its key; the root has none.
    pub span: Option<Span>,
    /// In the order of the file.
    pub entries: Vec<Item>,
}

/// A value, with its key or that of its array.
#[derive(Debug)]
pub(super) struct Item {
    pub key: String,
    pub key_span: Span,
    pub span: Span,
    pub value: Value,
}

/// Numbers stay as they were written, so that they can be read exactly.
#[derive(Debug)]
pub(super) enum Value {
    String(Text),
    /// Digits and their radix.
    Integer(String, u32),
    Float(String),
    Boolean(bool),
    Date,
    Array(Vec<Item>),
    Table(Table),
}

impl Table {
    pub fn error(&self, message: String) -> ScenarioError {
        ScenarioError { span: self.span.clone(), ..ScenarioError::new(message) }
    }

    /// Refuses all keys but `keys`.
    pub fn allow(&self, keys: &[&str]) -> Result<()> {
        let Some(unknown) = self.entries.iter().find(|entry| !keys.contains(&&*entry.key)) else {
            return Ok(());
        };
        let message = format!("unknown key {} in {}", quote(&unknown.key), self.title);
        let error = ScenarioError::at(&unknown.key_span, message);
        Err(match &*unknown.key {
            "name" | "period" => error.help("it goes above the first [table]"),
            key => error
                .help(format!("the keys are {}", list(keys.iter().copied())))
                .suggest(key, keys.iter().copied()),
        })
    }

    pub fn get(&self, key: &str) -> Option<&Item> {
        self.entries.iter().find(|entry| entry.key == key)
    }

    pub fn require(&self, key: &str, help: &str) -> Result<&Item> {
        self.get(key).ok_or_else(|| self.error(format!("{} has no `{key}`", self.title)).help(help))
    }

    pub fn optional<'a, T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&'a Item) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The entries of the table under `key`; none if there is no such table.
    pub fn entries_of(&self, key: &str) -> Result<&[Item]> {
        Ok(self.optional(key, Item::table)?.map_or(&[], |table| &table.entries))
    }
}

impl Item {
    /// An error at the value, whose message goes on from the key.
    pub fn error(&self, complaint: impl AsRef<str>) -> ScenarioError {
        ScenarioError::at(&self.span, format!("{} {}", quote(&self.key), complaint.as_ref()))
    }

    fn mismatch(&self, expected: &str) -> ScenarioError {
        let found = match self.value {
            Value::String(_) => "a string",
            Value::Integer(..) | Value::Float(_) => "a number",
            Value::Boolean(_) => "a boolean",
            Value::Date => "a date or time",
            Value::Array(_) => "an array",
            Value::Table(_) => "a table",
        };
        self.error(format!("must be {expected}, not {found}"))
    }

    pub fn table(&self) -> Result<&Table> {
        match &self.value {
            Value::Table(table) => Ok(table),
            _ => Err(self.mismatch("a table")),
        }
    }

    /// A table that has no keys but `keys`.
    pub fn table_of(&self, keys: &[&str]) -> Result<&Table> {
        let hint = |error: ScenarioError| {
            error.help(format!("its keys are {}", list(keys.iter().copied())))
        };
        let table = self.table().map_err(hint)?;
        table.allow(keys)?;
        Ok(table)
    }

    pub fn array(&self) -> Result<&[Item]> {
        match &self.value {
            Value::Array(items) => Ok(items),
            _ => Err(self.mismatch("an array in square brackets")),
        }
    }

    pub fn text(&self) -> Result<&Text> {
        match &self.value {
            Value::String(text) => Ok(text),
            _ => Err(self.mismatch("a string")),
        }
    }

    /// A string that is shown, not parsed.
    pub fn label(&self) -> Result<String> {
        let text = self.text()?;
        let lost = char::REPLACEMENT_CHARACTER;
        match text.as_str().find(lost) {
            Some(at) => Err(typography::stray_character(lost, &text.origin(at..at + 1))),
            None => Ok(text.as_str().into()),
        }
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let text = self.text()?.replace(typography::plain);
        let word = text.as_str().trim();
        let words = || choices.iter().map(|&(word, _)| word);
        let chosen = choices
            .iter()
            .find(|choice| choice.0.eq_ignore_ascii_case(word))
            .map(|choice| choice.1);
        chosen.ok_or_else(|| {
            let error = self.error(format!("cannot be {}", quote(word)));
            error.help(format!("the choices are {}", list(words()))).suggest(word, words())
        })
    }

    /// A number, or the expression in a string.
    pub fn expression(&self) -> Result<Node> {
        let number = match &self.value {
            Value::String(text) => return syntax::parse_one(text),
            Value::Integer(digits, 10) | Value::Float(digits) => arithmetic::decimal(digits),
            Value::Integer(digits, radix) => arithmetic::in_radix(digits, *radix),
            _ => return Err(self.mismatch("a number, or an expression in quotes")),
        };
        let number = number.map_err(|fault| fault.at(&self.span))?;
        Ok(Node { kind: Kind::Number(number), span: self.span.clone() })
    }

    pub fn number(&self, scope: &Scope) -> Result<Number> {
        scope.constant(&self.expression()?)
    }

    pub fn positive(&self, scope: &Scope) -> Result<Number> {
        let number = self.number(scope)?;
        if !number.is_positive() {
            return Err(self.error(format!("must be positive, but is {}", show(&number))));
        }
        Ok(number)
    }

    pub fn non_negative(&self, scope: &Scope) -> Result<Number> {
        let number = self.number(scope)?;
        if number.is_negative() {
            return Err(self.error(format!("cannot be negative, but is {}", show(&number))));
        }
        Ok(number)
    }

    pub fn whole(&self, scope: &Scope, allowed: RangeInclusive<u64>) -> Result<u64> {
        let number = self.number(scope)?;
        let whole = number.to_u64().filter(|whole| number.is_integer() && allowed.contains(whole));
        whole.ok_or_else(|| {
            let (least, most, value) = (allowed.start(), allowed.end(), show(&number));
            self.error(format!("must be a whole number from {least} to {most}, but is {value}"))
        })
    }

    pub fn range(&self, scope: &Scope) -> Result<Range> {
        let range = match self.array()? {
            [lo, hi] => Range { lo: lo.number(scope)?, hi: hi.number(scope)? },
            items => {
                let error = self.error(format!("needs two numbers, but has {}", items.len()));
                return Err(error.help("write [lo, hi], with decimal points, not decimal commas"));
            }
        };
        if range.lo > range.hi {
            let (lo, hi) = (show(&range.lo), show(&range.hi));
            let error = self.error(format!("is reversed: {lo} is above {hi}"));
            return Err(error.help("the lower end comes first"));
        }
        Ok(range)
    }
}

/// A number for a message.
pub(super) fn show(number: &Number) -> String {
    let value = to_f64(number);
    let moderate = value == 0.0 || (1e-5..1e16).contains(&value.abs());
    if moderate { value.to_string() } else { format!("{value:e}") }
}
