//! What a campaign found.

use std::collections::BTreeMap;

use quantloop_model::{Problem, SpecKind};
use serde::{Deserialize, Serialize, Serializer};
use sha2::{Digest, Sha256};

use super::trial::Finished;
use super::{Campaign, Cause, Failure, Start};

/// The failures of one cause that are kept in full.
const EXAMPLES: usize = 3;

/// What a campaign found. Times are in seconds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The runs that were made.
    pub runs: usize,
    /// The runs that were asked for.
    pub planned_runs: usize,
    /// Why fewer were made.
    pub stopped_early: Option<EarlyStop>,
    /// The runs that failed.
    pub failed: usize,
    /// The runs that had a sample in the goal; for a safety spec, those that survived.
    pub reached: usize,
    /// The runs that passed and were in the goal for a whole window; none for `reach-once`.
    pub stayed: Option<usize>,
    /// The set-up times of the runs that have one.
    pub setup_time: Option<Times>,
    /// The settling times of the runs that stayed.
    pub settling_time: Option<Times>,
    /// The worst ripple of the runs that completed their window; empty if none did.
    pub ripple: Ripple,
    /// The length of that window.
    pub ripple_window: f64,
    /// The time that a run had to reach the goal, or had to survive.
    pub horizon: f64,
    /// The failed runs, by cause.
    pub failures: Vec<FailureGroup>,
    /// What happened between samples.
    pub excursions: Excursions,
    /// The periods simulated, over all runs.
    pub steps: u64,
    /// A hash of every state and action of every run.
    pub digest: String,
    /// Each run, in the order of the starts.
    pub per_run: Vec<RunRecord>,
}

/// Why a campaign made fewer runs than were asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EarlyStop {
    /// Enough runs had failed.
    #[error("enough runs had failed")]
    Failures,
    /// The runs were long, and their number was a default.
    #[error("the runs are long; set `runs` under [simulation] for more")]
    Work,
}

/// The mean and the greatest of some times.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Times {
    /// The mean.
    pub mean: f64,
    /// The greatest.
    pub max: f64,
}

/// Each state variable's name and peak-to-peak swing, in the scenario's order. It serialises as a map.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ripple(pub Vec<(String, f64)>);

/// The failures of one cause.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FailureGroup {
    /// The cause.
    pub cause: Cause,
    /// The number of runs.
    pub count: usize,
    /// The first few of them.
    pub examples: Vec<Failure>,
}

/// The runs that were outside something between two samples that were both inside. They do not fail.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Excursions {
    /// The runs that left a range.
    pub range: usize,
    /// The runs that left the safe set.
    pub safe: usize,
    /// The first run that did either.
    pub example: Option<Start>,
}

/// One run in brief.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunRecord {
    /// What replays it.
    pub start: Start,
    /// The time of its first sample in the goal.
    pub setup_time: Option<f64>,
    /// The time of the first sample after the last one outside the goal, if it passed and ended inside.
    pub settling_time: Option<f64>,
    /// Whether it passed and was in the goal for a whole window.
    pub stayed: bool,
    /// The periods that it lasted.
    pub steps: u64,
    /// Why it failed.
    pub failure: Option<Cause>,
}

impl Outcome {
    pub(super) fn new(
        campaign: &Campaign,
        results: &[Finished],
        planned_runs: usize,
        stopped_early: Option<EarlyStop>,
    ) -> Self {
        let Campaign { problem, schedule, .. } = campaign;
        let count = |test: fn(&Finished) -> bool| results.iter().filter(|run| test(run)).count();
        let records = || results.iter().map(|run| &run.record);
        let stayers = || records().filter(|run| run.stayed);
        let strayer = results.iter().find(|run| run.strayed_from_range || run.strayed_from_safety);
        Self {
            runs: results.len(),
            planned_runs,
            stopped_early,
            failed: count(|run| run.failure.is_some()),
            reached: match problem.spec.kind {
                SpecKind::Safety => count(|run| run.failure.is_none()),
                _ => count(|run| run.record.setup_time.is_some()),
            },
            stayed: (problem.spec.kind != SpecKind::ReachOnce).then(|| stayers().count()),
            setup_time: Times::of(records().filter_map(|run| run.setup_time)),
            settling_time: Times::of(stayers().filter_map(|run| run.settling_time)),
            ripple: Ripple::worst(problem, results),
            ripple_window: schedule.seconds(schedule.window),
            horizon: schedule.seconds(schedule.horizon),
            failures: group_failures(results),
            excursions: Excursions {
                range: count(|run| run.strayed_from_range),
                safe: count(|run| run.strayed_from_safety),
                example: strayer.map(|run| run.record.start.clone()),
            },
            steps: records().map(|run| run.steps).sum(),
            digest: digest(results),
            per_run: records().cloned().collect(),
        }
    }

    /// Whether no run failed.
    pub fn passed(&self) -> bool {
        self.failed == 0
    }

    /// An example of the first cause of failure.
    pub fn first_failure(&self) -> Option<&Failure> {
        self.failures.first()?.examples.first()
    }
}

impl Times {
    fn of(times: impl Iterator<Item = f64>) -> Option<Self> {
        let (count, sum, max) =
            times.fold((0.0, 0.0, 0.0), |(n, sum, max), t| (n + 1.0, sum + t, t.max(max)));
        (count > 0.0).then(|| Self { mean: (sum / count).min(max), max })
    }
}

impl Ripple {
    pub(super) fn worst(problem: &Problem, results: &[Finished]) -> Self {
        let measured = || results.iter().filter_map(|run| run.ripple.as_ref());
        let worst = |index: usize| measured().map(|ripple| ripple[index]).reduce(f64::max);
        let states = problem.states.iter().enumerate();
        Self(states.filter_map(|(index, x)| Some((x.name.clone(), worst(index)?))).collect())
    }
}

impl Serialize for Ripple {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, swing)| (name, swing)))
    }
}

fn group_failures(results: &[Finished]) -> Vec<FailureGroup> {
    let mut groups = BTreeMap::new();
    for failure in results.iter().filter_map(|run| run.failure.as_ref()) {
        let empty = FailureGroup { cause: failure.cause, count: 0, examples: Vec::new() };
        let group = groups.entry(failure.cause).or_insert(empty);
        group.count += 1;
        if group.examples.len() < EXAMPLES {
            group.examples.push(failure.clone());
        }
    }
    groups.into_values().collect()
}

fn digest(results: &[Finished]) -> String {
    let mut hash = Sha256::new();
    results.iter().for_each(|run| hash.update(run.digest.to_le_bytes()));
    hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}
