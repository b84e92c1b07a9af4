//! What a check found. These types are the JSON, so their fields' names are a promise.

mod board;
mod proof;
mod simulation;
mod synthesis;
mod variables;

use std::collections::BTreeMap;
use std::path::PathBuf;

use quantloop_hil::judge::Verdict;
use quantloop_model::SpecKind;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};

use crate::error::{Error, Exit, Result};
use crate::{Comparison, Metrics};
pub(crate) use board::{Board, Footprint, Timing};
pub(crate) use proof::{Breakdown, Guarantee, Proof};
pub(crate) use simulation::{RunFailure, Simulation, Start, Times};
pub(crate) use synthesis::{Blocked, Cause, Miss, Synthesis, Tiny};
pub(crate) use variables::{Bounds, Values, Variables};

/// The result of a check. It serialises as `quantloop check --json`, and displays as the summary.
#[derive(Clone, Debug, Serialize)]
pub struct Outcome {
    pub(crate) verdict: Verdict,
    #[serde(serialize_with = "lossy")]
    pub(crate) scenario: PathBuf,
    pub(crate) name: String,
    pub(crate) kind: SpecKind,
    pub(crate) period: f64,
    pub(crate) variables: Variables,
    /// The user's own C, if that is what was checked.
    pub(crate) controller: Option<String>,
    pub(crate) target: String,
    /// The flags that shaped the controller and its runs.
    pub(crate) options: String,
    #[serde(flatten)]
    pub(crate) findings: Findings,
    pub(crate) limits: Vec<Limit>,
    pub(crate) baseline: Option<Comparison>,
    pub(crate) failures: Vec<Failure>,
    /// The limits and the baseline's metrics that could not be tested.
    pub(crate) untested: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) cached: bool,
    pub(crate) seconds: f64,
    pub(crate) out: Option<String>,
    pub(crate) files: Vec<String>,
}

/// All that takes work to find. It holds no path, so a cache can keep it by the scenario's content.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Findings {
    /// The verdict on the host's build, before limits and baselines.
    pub host_verdict: Verdict,
    pub grown_goal: Option<Bounds>,
    pub synthesis: Option<Synthesis>,
    pub proof: Option<Proof>,
    /// Why no proof was tried.
    pub no_proof: Option<String>,
    pub breakdown: Option<Breakdown>,
    pub simulation: Simulation,
    pub footprint: BTreeMap<String, Footprint>,
    /// Why the controller does not fit the board that `--board` names.
    pub misfit: Option<String>,
    pub board: Option<Board>,
}

/// One reason for the verdict "failed".
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Failure {
    pub kind: FailureKind,
    pub message: String,
    pub help: Option<String>,
    /// A shell command that repeats it.
    pub replay: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FailureKind {
    Uncontrollable,
    Controller,
    Run,
    Board,
    Limit,
    Baseline,
    Untested,
}

/// An entry of `[limits]` beside what was measured.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Limit {
    pub name: String,
    pub status: LimitStatus,
    pub limit: f64,
    pub measured: Option<f64>,
    /// Whether the proof's bound is within the limit too, where there is one.
    pub guaranteed: Option<bool>,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LimitStatus {
    Met,
    Exceeded,
    Untested,
}

impl Outcome {
    /// Proved, passed or failed, with limits taken into account.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The figures that a baseline records.
    pub fn metrics(&self) -> Metrics {
        Metrics::of(self)
    }

    pub(crate) fn guarantee(&self) -> Option<&Guarantee> {
        self.findings.proof.as_ref()?.guarantee.as_ref()
    }

    pub(crate) fn timing(&self) -> Option<&Timing> {
        self.findings.board.as_ref()?.timing.as_ref()
    }

    pub(crate) fn fail(&mut self, failure: Failure) {
        self.verdict = Verdict::Failed;
        self.failures.push(failure);
    }

    pub(crate) fn exit(&self) -> Exit {
        if self.verdict == Verdict::Failed { Exit::Unmet } else { Exit::Success }
    }
}

impl Failure {
    pub fn new(kind: FailureKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), help: None, replay: None }
    }
}

/// The name of an enum's variant in the JSON.
pub(crate) fn label(variant: impl Serialize) -> String {
    serde_json::to_value(variant)
        .ok()
        .and_then(|it| it.as_str().map(String::from))
        .unwrap_or_default()
}

/// A library's record as ours of the same fields, which can be read back from a cache.
fn adopt<T: DeserializeOwned>(record: impl Serialize) -> Result<T> {
    serde_json::to_value(record).and_then(serde_json::from_value).map_err(Error::environment)
}

/// The fields of an adopted record that nothing here reads, on their way to the JSON.
type Others = serde_json::Map<String, serde_json::Value>;

fn lossy<S: Serializer>(path: &std::path::Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}
