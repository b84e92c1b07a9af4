//! The figures that a baseline records.

use std::collections::BTreeMap;

use quantloop_hil::judge::Verdict;
use serde::{Deserialize, Serialize};

use crate::Outcome;
use crate::outcome::{Failure, FailureKind};
use crate::units::rounded;

/// Fewer than differ between machines, and more than any tolerance needs.
const DIGITS: usize = 4;
/// A share must show the loss of a single cell.
const SHARE_DIGITS: usize = 10;

/// The verdict and the figures of a check, rounded so that they suit a snapshot.
///
/// The figures have names such as `setup_time.max`, `ripple.x1` and `flash_bytes.host`. One that
/// was not measured is absent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Metrics {
    pub(super) verdict: Verdict,
    #[serde(flatten)]
    pub(super) figures: BTreeMap<String, f64>,
}

impl Metrics {
    /// The figure of this name, if it was measured.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.figures.get(name).copied()
    }

    pub(crate) fn of(outcome: &Outcome) -> Self {
        let findings = &outcome.findings;
        let simulation = &findings.simulation;
        let share =
            |part: usize, whole: usize| rounded(part as f64 / whole.max(1) as f64, SHARE_DIGITS);
        let near = |value: Option<f64>| value.map(|value| rounded(value, DIGITS));
        let controllable = findings
            .synthesis
            .as_ref()
            .map(|it| share(it.figures.initial_controllable, it.figures.initial_states));
        let proved = findings
            .proof
            .as_ref()
            .map(|it| share(it.initial_cells - it.unproved_cells, it.initial_cells));
        let named = [
            ("coverage.controllable", controllable),
            ("coverage.proved", proved),
            ("coverage.passed", Some(share(simulation.runs - simulation.failed, simulation.runs))),
            ("setup_time.mean", near(simulation.setup_time.mean)),
            ("setup_time.max", near(simulation.setup_time.max)),
            ("setup_time.guaranteed", near(outcome.guarantee().and_then(|it| it.setup_time))),
            (
                &format!("execution_time.{}", outcome.target),
                near(outcome.timing().map(|it| it.max_seconds)),
            ),
        ];
        let mut figures: BTreeMap<_, _> =
            named.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect();
        figures.extend(
            simulation
                .ripple
                .iter()
                .map(|(name, &swing)| (format!("ripple.{name}"), rounded(swing, DIGITS))),
        );
        for (target, footprint) in &findings.footprint {
            figures.insert(format!("flash_bytes.{target}"), footprint.flash_bytes as f64);
            figures.insert(format!("ram_bytes.{target}"), footprint.ram_bytes as f64);
        }
        // One entry serves all targets, so it holds the host's verdict unless something failed.
        let counts =
            |it: &Failure| !matches!(it.kind, FailureKind::Baseline | FailureKind::Untested);
        let verdict = if outcome.failures.iter().any(counts) {
            Verdict::Failed
        } else {
            findings.host_verdict
        };
        Self { verdict, figures }
    }
}

/// A figure's name up to the dot.
pub(super) fn family(name: &str) -> &str {
    name.split('.').next().unwrap_or(name)
}

/// The target that a figure was measured on, for those that depend on one.
pub(super) fn target(name: &str) -> Option<&str> {
    let (family, target) = name.split_once('.')?;
    matches!(family, "flash_bytes" | "ram_bytes" | "execution_time").then_some(target)
}
