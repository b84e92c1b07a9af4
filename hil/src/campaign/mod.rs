//! Closed-loop simulation: the compiled controller against the plant, from all over the initial region.
//!
//! A run depends on its [`Start`] and on the controller's answers alone. So an [`Outcome`] is the
//! same for any number of threads, any size of batch and any target that gives the same answers,
//! and [`Campaign::replay`] repeats any run to the bit.

mod batches;
mod failure;
mod outcome;
mod replay;
mod schedule;
mod shards;
mod starts;
mod trial;

use std::sync::Arc;

use quantloop_model::{ModelError, Problem, Progress, Regions};
use quantloop_plant_sim::{BadStart, Plant, Predicate};
use serde::{Deserialize, Serialize};

use crate::target::{Target, TargetError};
pub use failure::{Cause, Failure};
pub use outcome::{EarlyStop, Excursions, FailureGroup, Outcome, Ripple, RunRecord, Times};
pub use replay::{Point, Sample, Trajectory};
use schedule::Schedule;
pub use shards::{Shard, ShardRuns, Workers};
pub use starts::Start;

/// The number of runs unless the scenario or the caller says otherwise.
const DEFAULT_RUNS: usize = 1000;

/// How to run a campaign. What is set here overrides the scenario's `[simulation]` table.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// The number of runs.
    pub runs: Option<usize>,
    /// The number of runs where the scenario names none either, in place of 1,000; for slow targets.
    pub default_runs: Option<usize>,
    /// The seed of the start points and of their adversaries.
    pub seed: Option<u64>,
    /// The seconds that a run has to reach the goal.
    pub horizon: Option<f64>,
    /// The most periods that a proof allows a run to take. The default horizon is well above it.
    pub guaranteed_steps: Option<u64>,
    /// The periods over which ripple is measured and a run must stay, in place of 500.
    pub window_steps: Option<u64>,
    /// Whether to make no more runs after the first that fails, as in a search for a counterexample.
    pub stop_at_first_failure: bool,
    /// Who makes the runs, if not this process. A search that stops at the first failure stays here.
    #[serde(skip)]
    pub workers: Option<Arc<dyn Workers>>,
}

/// Why a campaign could not be run. A run that fails is a result, and no error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CampaignError {
    /// The plant's equations cannot be analysed.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The controller cannot be reached.
    #[error(transparent)]
    Target(#[from] TargetError),
    /// A start that the caller gave is no state of the plant.
    #[error(transparent)]
    BadStart(#[from] BadStart),
    /// The search for start points came up empty.
    #[error("line {line}: no state that satisfies `initial` was found")]
    NoStart {
        /// The predicate's line.
        line: usize,
    },
    /// The workers could not make their runs.
    #[error(transparent)]
    Workers(Box<dyn std::error::Error + Send + Sync>),
    /// A worker's runs are not those that this machine makes.
    #[error("the runs of shard {index} differ from the same runs on this machine")]
    ShardDiffers {
        /// The shard's number, from 0.
        index: usize,
    },
}

/// A problem, ready for controllers to be run against it.
#[derive(Debug)]
pub struct Campaign<'a> {
    problem: &'a Problem,
    regions: &'a Regions,
    options: Options,
    plant: Plant,
    schedule: Schedule,
    goal: Predicate,
    /// None where every state is safe.
    safe: Option<Predicate>,
}

impl<'a> Campaign<'a> {
    /// Compiles the problem's truth and its spec.
    ///
    /// # Errors
    /// If the plant's equations cannot be analysed.
    pub fn new(
        problem: &'a Problem,
        regions: &'a Regions,
        options: &Options,
    ) -> Result<Self, CampaignError> {
        let safe = Predicate::new(&problem.spec.safe);
        let always_safe = !problem.spec.safe.mentions(&|_| true) && safe.holds(&[]);
        Ok(Self {
            problem,
            regions,
            options: options.clone(),
            plant: Plant::new(problem)?,
            schedule: Schedule::new(problem, options),
            goal: Predicate::new(&problem.spec.goal),
            safe: (!always_safe).then_some(safe),
        })
    }

    /// Seeded starts at the corners, on the edges and in the interior of the initial region.
    ///
    /// # Errors
    /// If no initial state can be found.
    pub fn draw_starts(&self) -> Result<Vec<Start>, CampaignError> {
        let count = self.stated_runs().or(self.options.default_runs).unwrap_or(DEFAULT_RUNS);
        let seed = self.options.seed.or(self.problem.simulation.seed).unwrap_or(0);
        starts::draw(self.problem, self.regions, count, seed)
            .ok_or(CampaignError::NoStart { line: self.problem.spec.initial_line })
    }

    /// Closes the loop from each of [`draw_starts`](Self::draw_starts).
    ///
    /// # Errors
    /// If no initial state can be found, or the target cannot be reached.
    pub fn run(
        &self,
        target: &dyn Target,
        progress: &dyn Progress,
    ) -> Result<Outcome, CampaignError> {
        self.run_from(target, &self.draw_starts()?, progress)
    }

    /// Closes the loop from each of `starts`, which need not be initial. Where failures or long runs
    /// take too much work, only the first so many are run, and the outcome says so.
    ///
    /// # Errors
    /// If a start is outside the ranges, or the target cannot be reached.
    pub fn run_from(
        &self,
        target: &dyn Target,
        starts: &[Start],
        progress: &dyn Progress,
    ) -> Result<Outcome, CampaignError> {
        // Before any run, so that an early stop cannot decide whether a bad start is noticed.
        starts.iter().try_for_each(|start| self.plant.start(&start.state, start.seed).map(drop))?;
        progress.begin("simulating", starts.len() as u64);
        let tally = match self.options.workers.as_deref() {
            Some(workers) if !self.options.stop_at_first_failure => {
                shards::run(self, workers, target, starts, progress)?
            }
            _ => batches::run(self, target, starts, progress)?,
        };
        let stop = tally.stop().filter(|_| tally.runs.len() < starts.len());
        Ok(Outcome::new(self, &tally.runs, starts.len(), stop))
    }

    fn stated_runs(&self) -> Option<usize> {
        self.options.runs.or(self.problem.simulation.runs)
    }

    #[inline]
    fn is_goal(&self, state: &[f64]) -> bool {
        match self.regions.grown_goal() {
            Some(_) => self.regions.is_goal(state),
            None => self.goal.holds(state),
        }
    }
}
