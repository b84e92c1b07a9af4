//! Old against new.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;
use serde_json::{Value, json};

use super::file::{Entry, Tolerance, Tolerances};
use super::metrics::family;
use crate::Outcome;
use crate::outcome::label;
use crate::summary::table;
use crate::units::{number, shortest};

/// A check's metrics beside a baseline's. It displays as a table of old, new and change.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    /// The entry that was compared with, if there is one.
    entry: Option<String>,
    regressed: bool,
    pub(crate) changes: Vec<Change>,
    /// What else differs, and may explain a change.
    pub(crate) notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Change {
    pub metric: String,
    pub old: Value,
    pub new: Value,
    pub change: Option<f64>,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Status {
    Same,
    Tolerated,
    Improved,
    Regressed,
    /// It was not measured this time, or not then.
    Untested,
}

impl Comparison {
    /// Whether the verdict or a figure is worse, by more than its tolerance.
    pub fn has_regressed(&self) -> bool {
        self.regressed
    }

    /// What could not be compared, because one side lacks it. That is neither a regression nor a pass.
    pub fn untested(&self) -> Vec<String> {
        match self.entry {
            Some(_) => self
                .with_status(Status::Untested)
                .map(|name| format!("the baseline's {name}"))
                .collect(),
            None => vec!["the baseline, which has no entry for this scenario".into()],
        }
    }

    pub(crate) fn regressions(&self) -> Vec<&str> {
        self.with_status(Status::Regressed).collect()
    }

    pub(crate) fn has_news(&self) -> bool {
        !self.notes.is_empty() || self.changes.iter().any(|change| change.status != Status::Same)
    }

    pub(crate) fn has_entry(&self) -> bool {
        self.entry.is_some()
    }

    pub(super) fn without_entry() -> Self {
        let notes =
            vec!["it has no entry for this scenario; add one with --update-baseline".into()];
        Self { entry: None, regressed: false, changes: Vec::new(), notes }
    }

    pub(super) fn new(key: &str, entry: &Entry, shared: &Tolerances, outcome: &Outcome) -> Self {
        let (old, new) = (&entry.metrics, outcome.metrics());
        let status = match new.verdict.cmp(&old.verdict) {
            std::cmp::Ordering::Less => Status::Regressed,
            std::cmp::Ordering::Equal => Status::Same,
            std::cmp::Ordering::Greater => Status::Improved,
        };
        let mut changes = vec![Change {
            metric: "verdict".into(),
            old: json!(old.verdict),
            new: json!(new.verdict),
            change: None,
            status,
        }];
        for name in BTreeSet::from_iter(old.figures.keys().chain(new.figures.keys())) {
            let own = |table: &Tolerances| table.get(name).or(table.get(family(name))).copied();
            let tolerance = own(&entry.tolerance).or(own(shared)).unwrap_or_default();
            changes.push(Change::new(name, old.get(name), new.get(name), tolerance));
        }
        let regressed = changes.iter().any(|change| change.status == Status::Regressed);
        Self { entry: Some(key.into()), regressed, changes, notes: notes(entry, outcome) }
    }

    fn with_status(&self, status: Status) -> impl Iterator<Item = &str> {
        self.changes.iter().filter(move |it| it.status == status).map(|it| it.metric.as_str())
    }
}

impl Change {
    fn new(name: &str, old: Option<f64>, new: Option<f64>, tolerance: Tolerance) -> Self {
        let change = old.zip(new).map(|(old, new)| new - old);
        // The factor absorbs the rounding of the subtraction.
        let allowed =
            tolerance.absolute.max(tolerance.relative * old.unwrap_or(0.0)) * (1.0 + 1e-9);
        let status = match change {
            None => Status::Untested,
            Some(0.0) => Status::Same,
            Some(change) if change.abs() <= allowed => Status::Tolerated,
            Some(change) if (change > 0.0) == (family(name) == "coverage") => Status::Improved,
            Some(_) => Status::Regressed,
        };
        Self { metric: name.into(), old: json!(old), new: json!(new), change, status }
    }

    /// The metric, old, new, change and status.
    pub fn cells(&self) -> Vec<String> {
        let show = |value: &Value| {
            value.as_f64().map(shortest).or(value.as_str().map(String::from)).unwrap_or("-".into())
        };
        let change = match (self.change, self.old.as_f64()) {
            (Some(0.0), _) => "0".into(),
            (Some(change), Some(old)) => {
                let share = if old > 0.0 {
                    format!(" ({:+.1}%)", 100.0 * change / old)
                } else {
                    String::new()
                };
                format!("{}{}{share}", if change > 0.0 { "+" } else { "" }, number(change))
            }
            _ => String::new(),
        };
        vec![self.metric.clone(), show(&self.old), show(&self.new), change, label(self.status)]
    }
}

fn notes(entry: &Entry, outcome: &Outcome) -> Vec<String> {
    let mut notes = Vec::new();
    for (target, footprint) in &outcome.findings.footprint {
        if let Some(old) = entry.compiler.get(target).filter(|old| **old != footprint.compiler) {
            notes.push(format!(
                "a different compiler for {target}: it was {old}, and is {}",
                footprint.compiler
            ));
        }
    }
    if entry.options != outcome.options {
        notes.push(format!(
            "different options: they were `{}`, and are `{}`",
            entry.options, outcome.options
        ));
    }
    notes
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(entry) = &self.entry {
            let head = [&format!("Baseline of {entry}"), "old", "new", "change", ""]
                .map(String::from)
                .to_vec();
            f.write_str(&table([head].into_iter().chain(self.changes.iter().map(Change::cells))))?;
        }
        self.notes.iter().try_for_each(|note| writeln!(f, "Baseline: {note}"))
    }
}
