//! The baseline's file: reading it strictly, and changing no more of it than the figures.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use toml_edit::{DocumentMut, Item, Table, TableLike, Value};

use super::metrics::{Metrics, family, target};
use crate::Outcome;
use crate::error::{Error, Result};
use crate::outcome::label;

pub(super) const TEMPLATE: &str = include_str!("template.toml");
pub(super) const VERSION_KEY: &str = "quantloop_baseline";
const VERSION: i64 = 1;

pub(super) type Tolerances = BTreeMap<String, Tolerance>;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Contents {
    #[serde(rename = "quantloop_baseline")]
    _version: i64,
    #[serde(default)]
    pub tolerance: Tolerances,
    /// By the scenario's path from the baseline's folder.
    #[serde(default)]
    pub scenario: BTreeMap<String, Entry>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Entry {
    pub name: String,
    #[serde(default)]
    pub options: String,
    pub metrics: Metrics,
    /// By target.
    #[serde(default)]
    pub compiler: BTreeMap<String, String>,
    #[serde(default)]
    pub tolerance: Tolerances,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
}

pub(super) fn parse(path: &Path, text: &str) -> Result<Contents> {
    let refuse = |error: Error| error.in_file(path, text);
    let malformed =
        |error: toml::de::Error| refuse(Error::bad_input(error.message()).with_span(error.span()));
    let table: toml::Table = toml::from_str(text).map_err(malformed)?;
    match table.get(VERSION_KEY).and_then(toml::Value::as_integer) {
        Some(VERSION) => {}
        Some(newer @ VERSION..) => {
            let message = format!(
                "the baseline has format {newer}, and this quantloop knows only format {VERSION}"
            );
            return Err(refuse(Error::bad_input(message).with_help("install a newer quantloop")));
        }
        _ => {
            return Err(refuse(Error::bad_input(format!(
                "this is no baseline: it lacks `{VERSION_KEY} = {VERSION}`"
            ))));
        }
    }
    let mut contents: Contents = toml::from_str(text).map_err(malformed)?;
    let defaults = toml::from_str::<Contents>(TEMPLATE).map_err(Error::environment)?.tolerance;
    validate(&contents, &defaults).map_err(refuse)?;
    for (family, tolerance) in defaults {
        contents.tolerance.entry(family).or_insert(tolerance);
    }
    Ok(contents)
}

/// A misspelt name or a NaN would let regressions through in silence.
fn validate(contents: &Contents, families: &Tolerances) -> Result<()> {
    let entries = || contents.scenario.values();
    let tolerances = contents.tolerance.iter().chain(entries().flat_map(|entry| &entry.tolerance));
    let figures =
        entries().flat_map(|entry| &entry.metrics.figures).map(|(name, &value)| (name, value));
    for (name, value) in
        tolerances.flat_map(|(name, it)| [(name, it.absolute), (name, it.relative)]).chain(figures)
    {
        if !families.contains_key(family(name)) {
            let known: Vec<_> = families.keys().map(String::as_str).collect();
            let help = format!("names begin with one of {}", known.join(", "));
            return Err(Error::bad_input(format!("{name:?} is no metric")).with_help(help));
        }
        if !(0.0..f64::INFINITY).contains(&value) {
            return Err(Error::bad_input(format!(
                "{name:?} has {value}, but must be finite and not negative"
            )));
        }
    }
    Ok(())
}

/// Puts an outcome into a document that `parse` has accepted.
pub(super) fn record(document: &mut DocumentMut, key: &str, outcome: &Outcome) -> Option<()> {
    let (Metrics { verdict, figures }, footprints) =
        (outcome.metrics(), &outcome.findings.footprint);
    let entry = child(child(document.as_table_mut(), "scenario")?, key)?;
    set(entry, "name", outcome.name.as_str().into());
    set(entry, "options", outcome.options.as_str().into());

    let metrics = child(entry, "metrics")?;
    // The figures of other targets stay, so that one file can serve a run on each.
    let is_gone =
        |name: &&str| *name != "verdict" && !figures.contains_key(*name) && target(name).is_none();
    let gone: Vec<_> =
        metrics.iter().map(|(name, _)| name).filter(is_gone).map(String::from).collect();
    gone.iter().for_each(|name| _ = metrics.remove(name));
    set(metrics, "verdict", label(verdict).into());
    for (name, &figure) in &figures {
        set(
            metrics,
            name,
            if family(name).ends_with("bytes") { (figure as i64).into() } else { figure.into() },
        );
    }

    let compilers = child(entry, "compiler")?;
    footprints.iter().for_each(|(target, it)| set(compilers, target, it.compiler.as_str().into()));
    Some(())
}

fn child<'a>(table: &'a mut dyn TableLike, key: &str) -> Option<&'a mut dyn TableLike> {
    let mut empty = Table::new();
    empty.set_implicit(true);
    table.entry(key).or_insert(Item::Table(empty)).as_table_like_mut()
}

/// Keeps the comments around an old value.
fn set(table: &mut dyn TableLike, key: &str, mut value: Value) {
    match table.get_mut(key).and_then(Item::as_value_mut) {
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => _ = table.insert(key, Item::Value(value)),
    }
}
