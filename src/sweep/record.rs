//! What a sweep keeps of one design's check. These types are in `sweep.json`, so their fields' names
//! are a promise.

use std::collections::BTreeMap;

use quantloop_hil::judge::Verdict;
use quantloop_model::{Domain, Problem, Progress};
use serde::{Deserialize, Serialize};

use super::plan::{Candidate, Plan};
use crate::error::{Error, Exit, Result, contain};
use crate::outcome::{Bounds, Times, Values};
use crate::{Check, Outcome};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Status {
    Proved,
    Passed,
    Failed,
    /// With these values there is no controller to check.
    Refused,
    /// The environment failed, which says nothing of the design.
    Error,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(super) figures: Figures,
    /// The C of a design that holds.
    pub(super) source: Option<String>,
}

/// Times are in seconds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Figures {
    pub verdict: Status,
    /// Why it does not hold.
    pub reasons: Vec<String>,
    pub untested: Vec<String>,
    pub warnings: Vec<String>,
    /// The bits of each real state variable, and the most of them.
    pub bits: BTreeMap<String, u32>,
    pub adc_bits: Option<u32>,
    pub grown_goal: Option<Bounds>,
    pub initial_states: Option<usize>,
    pub initial_controllable: Option<usize>,
    pub nodes: Option<usize>,
    pub flash_bytes: Option<u64>,
    pub ram_bytes: Option<u64>,
    pub runs: Option<usize>,
    pub failed_runs: Option<usize>,
    pub setup_time: Times,
    pub guaranteed_setup_time: Option<f64>,
    pub ripple: Values,
    pub digest: Option<String>,
}

impl Status {
    pub fn holds(self) -> bool {
        matches!(self, Self::Proved | Self::Passed)
    }
}

impl Record {
    /// Fails only if the environment does.
    pub(super) fn check(
        plan: &Plan,
        candidate: &Candidate,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let scenario = match plan.load(candidate) {
            Ok(scenario) => scenario,
            Err(refusal) => return Ok(Self::unchecked(Status::Refused, &refusal)),
        };
        let check = Check { settings: candidate.settings.clone(), ..Check::new(&scenario.path) };
        let mut record = match contain(|| check.run_on(&scenario, progress)) {
            Ok((outcome, files)) => {
                let figures = Figures::of(&outcome, &check.settings.design.measured_target());
                let source = files.into_iter().next().filter(|_| figures.verdict.holds());
                Self { figures, source: source.map(|file| file.text) }
            }
            Err(error) if error.exit() == Exit::BadInput => {
                Self::unchecked(Status::Refused, &error)
            }
            Err(error) => return Err(error),
        };
        record.figures.bits = bits(&scenario.problem);
        record.figures.adc_bits = record.figures.bits.values().copied().max();
        Ok(record)
    }

    pub(super) fn unchecked(verdict: Status, error: &Error) -> Self {
        let figures = Figures {
            verdict,
            // Without the file's name, which is no part of what a record is kept by.
            reasons: vec![error.message().into()],
            untested: Vec::new(),
            warnings: Vec::new(),
            bits: BTreeMap::new(),
            adc_bits: None,
            grown_goal: None,
            initial_states: None,
            initial_controllable: None,
            nodes: None,
            flash_bytes: None,
            ram_bytes: None,
            runs: None,
            failed_runs: None,
            setup_time: Times { mean: None, max: None },
            guaranteed_setup_time: None,
            ripple: Values::new(),
            digest: None,
        };
        Self { figures, source: None }
    }
}

impl Figures {
    fn of(outcome: &Outcome, target: &str) -> Self {
        let findings = &outcome.findings;
        let synthesis = findings.synthesis.as_ref().map(|it| &it.figures);
        let (simulation, footprint) = (&findings.simulation, findings.footprint.get(target));
        Self {
            verdict: match outcome.verdict {
                Verdict::Proved => Status::Proved,
                Verdict::Passed => Status::Passed,
                Verdict::Failed => Status::Failed,
            },
            reasons: outcome.failures.iter().map(|failure| failure.message.clone()).collect(),
            untested: outcome.untested.clone(),
            warnings: warnings(outcome),
            bits: BTreeMap::new(),
            adc_bits: None,
            grown_goal: findings.grown_goal.clone(),
            initial_states: synthesis.map(|it| it.initial_states),
            initial_controllable: synthesis.map(|it| it.initial_controllable),
            nodes: synthesis.map(|it| it.nodes),
            flash_bytes: footprint.map(|it| it.flash_bytes),
            ram_bytes: footprint.map(|it| it.ram_bytes),
            runs: Some(simulation.runs),
            failed_runs: Some(simulation.failed),
            setup_time: simulation.setup_time,
            guaranteed_setup_time: outcome.guarantee().and_then(|it| it.setup_time),
            ripple: simulation.ripple.clone(),
            digest: Some(simulation.digest.clone()),
        }
    }

    /// What a reader of the verdict should know too, a line each.
    pub fn notes(&self) -> Vec<String> {
        let untested = self.untested.iter().map(|it| format!("{it} is untested"));
        let grown = self.grown_goal.iter().map(|_| "the goal is grown to whole cells".into());
        let headline =
            |it: &String| it.lines().next().unwrap_or_default().trim_end_matches(':').into();
        let headlines = self.reasons.iter().chain(&self.warnings).map(headline);
        headlines.chain(untested).chain(grown).collect()
    }
}

/// Those that bear on a choice between designs. A check's own would name the scenario's file.
fn warnings(outcome: &Outcome) -> Vec<String> {
    let strays = outcome.findings.simulation.excursions.example.is_some();
    let strays = strays.then(|| "some runs leave a range or the safe set between samples".into());
    crate::summary::target::too_slow(outcome).into_iter().chain(strays).collect()
}

fn bits(problem: &Problem) -> BTreeMap<String, u32> {
    let states = problem.states.iter().zip(problem.grid.axes());
    let real = states.filter(|(state, _)| state.domain == Domain::Real);
    real.map(|(state, axis)| (state.name.clone(), axis.bits())).collect()
}
