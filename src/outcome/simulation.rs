//! What the simulated runs showed. Times are in seconds.

use quantloop_hil::campaign;
use serde::{Deserialize, Serialize};

use super::{Values, Variables, label};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Simulation {
    pub runs: usize,
    pub planned_runs: usize,
    pub stopped_early: Option<String>,
    pub failed: usize,
    pub reached: usize,
    pub stayed: Option<usize>,
    pub setup_time: Times,
    pub settling_time: Times,
    pub ripple: Values,
    pub ripple_window: f64,
    pub horizon: f64,
    /// The first failure of each cause.
    pub failures: Vec<RunFailure>,
    pub excursions: Excursions,
    pub steps: u64,
    /// A hash of every state and action of every run.
    pub digest: String,
}

/// Both are absent if no run has such a time.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Times {
    pub mean: Option<f64>,
    pub max: Option<f64>,
}

/// What determines a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Start {
    pub from: Values,
    pub seed: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RunFailure {
    pub cause: String,
    /// The number of runs that failed of this cause.
    pub runs: usize,
    pub message: String,
    pub time: f64,
    pub state: Values,
    pub start: Start,
}

/// The runs that were outside something between two samples that were inside.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Excursions {
    pub range: usize,
    pub safe: usize,
    pub example: Option<Start>,
}

impl Simulation {
    pub fn new(variables: &Variables, found: &campaign::Outcome) -> Self {
        let times = |times: Option<campaign::Times>| Times {
            mean: times.map(|it| it.mean),
            max: times.map(|it| it.max),
        };
        let campaign::Excursions { range, safe, ref example, .. } = found.excursions;
        Self {
            runs: found.runs,
            planned_runs: found.planned_runs,
            stopped_early: found.stopped_early.map(|stop| stop.to_string()),
            failed: found.failed,
            reached: found.reached,
            stayed: found.stayed,
            setup_time: times(found.setup_time),
            settling_time: times(found.settling_time),
            ripple: found.ripple.0.iter().cloned().collect(),
            ripple_window: found.ripple_window,
            horizon: found.horizon,
            failures: RunFailure::firsts(variables, found),
            excursions: Excursions {
                range,
                safe,
                example: example.as_ref().map(|it| Start::new(variables, it)),
            },
            steps: found.steps,
            digest: found.digest.clone(),
        }
    }
}

impl Start {
    pub fn new(variables: &Variables, start: &campaign::Start) -> Self {
        Self { from: variables.name(start.state.clone()), seed: start.seed }
    }
}

impl RunFailure {
    pub fn new(variables: &Variables, failure: &campaign::Failure, runs: usize) -> Self {
        Self {
            cause: label(failure.cause),
            runs,
            message: failure.message.clone(),
            time: failure.time,
            state: variables.name(failure.state.clone()),
            start: Start::new(variables, &failure.start),
        }
    }

    pub fn firsts(variables: &Variables, found: &campaign::Outcome) -> Vec<Self> {
        let groups = found.failures.iter();
        groups
            .filter_map(|group| Some(Self::new(variables, group.examples.first()?, group.count)))
            .collect()
    }
}
