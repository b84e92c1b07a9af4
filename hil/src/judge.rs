//! The verdict on a controller: the proof, the simulations, and the search for a counterexample.

use quantloop_model::{Cell, Problem, Progress, Regions, Stepper};
use serde::Serialize;

use crate::campaign::{self, Campaign, CampaignError, Cause, Outcome, Start};
use crate::proof::{Proof, Prover, SetupBounds, tabulate};
use crate::target::{Answer, Fault, Host, Impurity};

/// Why no verdict could be reached.
pub type JudgeError = CampaignError;

/// How hard to try.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JudgeOptions {
    /// The simulations from all over the initial region.
    pub campaign: campaign::Options,
    /// The runs aimed at suspect cells, before splitting them and again after.
    pub aimed_runs: usize,
    /// The most parts that suspect cells may be split into.
    pub split_parts: usize,
}

impl Default for JudgeOptions {
    fn default() -> Self {
        Self { campaign: campaign::Options::default(), aimed_runs: 2000, split_parts: 600_000 }
    }
}

/// Whether the controller meets the spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// It does not.
    Failed,
    /// It did in every simulated run.
    Passed,
    /// It does in every trajectory.
    Proved,
}

/// A state in which the controller crashed or hung. It fails whether or not a run gets there, since
/// both functions must be safe to call with any codes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Breakdown {
    /// What happened.
    pub fault: String,
    /// The codes that it was given.
    pub codes: Vec<u16>,
    /// The middle of their cell.
    pub state: Vec<f64>,
}

/// A verdict and its grounds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Judgement {
    /// The verdict.
    pub verdict: Verdict,
    /// How far the proof got; none after a `breakdown`, or with an `impurity`.
    pub proof: Option<Proof>,
    /// Why asking about each cell once would prove nothing.
    pub impurity: Option<Impurity>,
    /// The first cell in which the controller crashed or hung.
    pub breakdown: Option<Breakdown>,
    /// The runs from `starts`.
    pub simulation: Outcome,
    /// The drawn starts, after a counterexample if the aimed runs found one.
    pub starts: Vec<Start>,
    /// The options that repeat `simulation` on another target.
    pub campaign: campaign::Options,
    /// The runs that were aimed at suspect cells.
    pub aimed_runs: usize,
    /// The controller's answer in each cell; none after a `breakdown`.
    pub answers: Option<Vec<Answer>>,
    /// The time to the goal from each cell; none without a `proof`, or for a safety spec.
    pub setup_bounds: Option<SetupBounds>,
}

/// Proves and simulates a controller against the problem's truth.
///
/// # Errors
/// If the plant cannot be analysed, or the controller cannot be reached.
pub fn judge(
    problem: &Problem,
    regions: &Regions,
    host: &Host,
    options: &JudgeOptions,
    progress: &dyn Progress,
) -> Result<Judgement, JudgeError> {
    let stepper = Stepper::new(problem, &problem.truth)?;
    let (answers, breakdown) = match tabulate(&problem.grid, host, progress)? {
        Ok(answers) => (Some(answers), None),
        Err((cell, fault)) => (None, Some(Breakdown::new(problem, cell, fault))),
    };
    let impurity = host.impurity().cloned();
    let provable = answers.as_deref().filter(|_| impurity.is_none());
    let mut prover =
        provable.map(|answers| Prover::new(problem, regions, stepper, answers, progress));

    let mut settings = options.campaign.clone();
    settings.guaranteed_steps =
        prover.as_ref().and_then(Prover::longest_wait).map(|steps| steps as u64);
    let campaign = Campaign::new(problem, regions, &settings)?;
    let mut starts = campaign.draw_starts()?;
    if let Some(Breakdown { state, .. }) =
        breakdown.as_ref().filter(|at| regions.is_initial(&at.state))
    {
        starts.insert(0, Start { state: state.clone(), seed: 0 });
    }
    let mut simulation = campaign.run_from(host, &starts, progress)?;

    let mut search = Search { problem, regions, host, options, progress, runs: 0 };
    if let Some(prover) = prover.as_mut().filter(|_| simulation.passed())
        && let Some(counterexample) = search.prove_or_refute(prover)?
    {
        starts.insert(0, counterexample);
        simulation = campaign.run_from(host, &starts, progress)?;
    }

    let proved = prover.as_ref().is_some_and(Prover::is_proved);
    // Where the simulator gave up, only a proof can speak for the controller.
    let excused = |cause: Cause| proved && cause == Cause::NotIntegrable;
    let verdict =
        if breakdown.is_some() || simulation.failures.iter().any(|group| !excused(group.cause)) {
            Verdict::Failed
        } else if proved {
            Verdict::Proved
        } else {
            Verdict::Passed
        };
    let setup_bounds = prover.as_ref().and_then(Prover::setup_bounds);
    let (proof, aimed_runs) = (prover.map(|prover| prover.proof()), search.runs);
    Ok(Judgement {
        verdict,
        proof,
        impurity,
        breakdown,
        simulation,
        starts,
        campaign: settings,
        aimed_runs,
        answers,
        setup_bounds,
    })
}

impl Breakdown {
    fn new(problem: &Problem, cell: Cell, fault: Fault) -> Self {
        Self {
            fault: fault.to_string(),
            codes: problem.grid.codes(cell).to_vec(),
            state: problem.grid.bounds(cell).iter().map(|value| value.mid()).collect(),
        }
    }
}

/// What follows when the drawn runs pass and the first attempt at a proof does not.
struct Search<'a> {
    problem: &'a Problem,
    regions: &'a Regions,
    host: &'a Host,
    options: &'a JudgeOptions,
    progress: &'a dyn Progress,
    runs: usize,
}

impl Search<'_> {
    /// Gives a start that fails, if one is found.
    fn prove_or_refute(&mut self, prover: &mut Prover) -> Result<Option<Start>, JudgeError> {
        if let Some(counterexample) = self.aim(prover)? {
            return Ok(Some(counterexample));
        }
        prover.refine(self.options.split_parts, self.progress);
        self.aim(prover)
    }

    fn aim(&mut self, prover: &Prover) -> Result<Option<Start>, JudgeError> {
        if prover.is_proved() {
            return Ok(None);
        }
        let mut settings = self.options.campaign.clone();
        settings.stop_at_first_failure = true;
        let seed = settings
            .seed
            .or(self.problem.simulation.seed)
            .unwrap_or(0)
            .wrapping_add(self.runs as u64);
        let states = prover.suspect_starts(self.options.aimed_runs, seed).into_iter();
        let starts: Vec<Start> = states
            .zip(0..)
            .map(|(state, turn)| Start { state, seed: seed.wrapping_add(turn) })
            .collect();
        let outcome = Campaign::new(self.problem, self.regions, &settings)?.run_from(
            self.host,
            &starts,
            self.progress,
        )?;
        self.runs += outcome.runs;
        Ok(outcome.first_failure().map(|failure| failure.start.clone()))
    }
}
