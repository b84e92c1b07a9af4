//! Running many trials in batches, within bounds on the work.
//!
//! The runs that count are the shortest prefix of the starts that exhausts the [`Budget`]. That is a
//! property of the runs, not of the order in which they happened to be made.

use quantloop_model::Progress;
use rayon::prelude::*;

use super::trial::{Finished, Trial};
use super::{Campaign, CampaignError, EarlyStop, Start};
use crate::target::{Answer, Batching, Fault, Target, TargetError};

/// The steps of integration that failed runs may take between them.
const MOST_WASTE: u64 = 2_000_000;
/// The steps of integration of a whole campaign, unless its number of runs was stated.
const MOST_WORK: u64 = 100_000_000;
/// Each crash costs a new process, and each hang a timeout.
const CRASH_WASTE: u64 = MOST_WASTE / 8;
/// The runs that one thread takes at a time, and the most that a board does.
const THREAD_BATCH: usize = 32;
const LOCKSTEP_BATCH: usize = 1 << 14;

/// What is left to spend.
#[derive(Clone, Copy)]
struct Budget {
    waste: u64,
    work: u64,
    waste_per_failure: u64,
}

impl Budget {
    fn new(campaign: &Campaign) -> Self {
        Self {
            waste: MOST_WASTE,
            work: if campaign.stated_runs().is_some() { u64::MAX } else { MOST_WORK },
            waste_per_failure: if campaign.options.stop_at_first_failure { MOST_WASTE } else { 0 },
        }
    }

    #[inline]
    fn spend(&mut self, effort: u64, failed: bool, fault_waste: u64) {
        self.work = self.work.saturating_sub(effort);
        if failed {
            self.waste = self.waste.saturating_sub(effort + fault_waste + self.waste_per_failure);
        }
    }

    /// Counts a trial that is under way as if it were to fail.
    #[inline]
    fn reserve(&mut self, effort: u64) {
        self.work = self.work.saturating_sub(effort);
        self.waste = self.waste.saturating_sub(effort);
    }

    #[inline]
    fn exhausted(&self) -> Option<EarlyStop> {
        match (self.waste, self.work) {
            (0, _) => Some(EarlyStop::Failures),
            (_, 0) => Some(EarlyStop::Work),
            _ => None,
        }
    }
}

/// What a fault costs beyond the steps of its run.
pub(super) fn waste_of(fault: Fault) -> u64 {
    match fault {
        Fault::Hang => MOST_WASTE,
        _ if fault.stops_batch() => CRASH_WASTE,
        _ => 0,
    }
}

/// The runs that count so far.
pub(super) struct Tally {
    pub runs: Vec<Finished>,
    budget: Budget,
}

impl Tally {
    pub fn new(campaign: &Campaign) -> Self {
        Self { runs: Vec::new(), budget: Budget::new(campaign) }
    }

    /// Why no more runs count.
    pub fn stop(&self) -> Option<EarlyStop> {
        self.budget.exhausted()
    }

    /// Takes the next runs, as far as they count.
    pub fn extend(&mut self, runs: Vec<Finished>) {
        for run in runs {
            if self.stop().is_none() {
                self.budget.spend(run.effort, run.failure.is_some(), run.fault_waste);
                self.runs.push(run);
            }
        }
    }
}

pub(super) fn run(
    campaign: &Campaign,
    target: &dyn Target,
    starts: &[Start],
    progress: &dyn Progress,
) -> Result<Tally, CampaignError> {
    let mut tally = Tally::new(campaign);
    while tally.runs.len() < starts.len() && tally.stop().is_none() {
        let (rest, budget) = (&starts[tally.runs.len()..], tally.budget);
        let batch = |starts| run_batch(campaign, target, starts, budget, progress);
        let batches = match target.batching() {
            Batching::Lockstep => vec![batch(&rest[..rest.len().min(LOCKSTEP_BATCH)])],
            Batching::Parallel => {
                // Waves grow, so that little is lost where the first runs exhaust the budget.
                let wave = (3 * tally.runs.len()).max(THREAD_BATCH * rayon::current_num_threads());
                rest[..rest.len().min(wave)].par_chunks(THREAD_BATCH).map(batch).collect()
            }
        };
        for batch in batches {
            // A batch is cut short only where it has exhausted the budget by itself.
            tally.extend(batch?);
        }
    }
    Ok(tally)
}

/// Runs trials in lockstep. Those that would not count if all before them failed wait their turn.
fn run_batch(
    campaign: &Campaign,
    target: &dyn Target,
    starts: &[Start],
    budget: Budget,
    progress: &dyn Progress,
) -> Result<Vec<Finished>, CampaignError> {
    let trials = starts.iter().map(|start| Trial::new(campaign, start));
    let mut trials = trials.collect::<Result<Vec<_>, _>>()?;
    let (mut asked, mut codes, mut answers) = (Vec::new(), Vec::new(), Vec::new());
    progress.advance(trials.iter().filter(|trial| trial.has_ended()).count() as u64);
    loop {
        asked.clear();
        codes.clear();
        let mut left = budget;
        for (place, trial) in trials.iter().enumerate() {
            if left.exhausted().is_some() {
                break;
            } else if trial.has_ended() {
                left.spend(trial.run.effort(), trial.has_failed(), trial.fault_waste());
            } else {
                left.reserve(trial.run.effort());
                asked.push(place);
                codes.extend(trial.run.codes().iter().copied());
            }
        }
        if asked.is_empty() {
            return Ok(trials
                .into_iter()
                .take_while(Trial::has_ended)
                .map(Trial::finish)
                .collect());
        }
        ask(target, &codes, &mut answers)?;
        // After a fault that stops the batch, the rest are asked again.
        for (&place, &answer) in asked.iter().zip(&answers) {
            trials[place].answer(answer, None);
            if trials[place].has_ended() {
                progress.advance(1);
            }
        }
    }
}

/// Queries a target, which must answer at least the first state.
#[inline]
pub(super) fn ask(
    target: &dyn Target,
    codes: &[u16],
    answers: &mut Vec<Answer>,
) -> Result<(), TargetError> {
    target.query(codes, answers)?;
    assert!(!answers.is_empty(), "a target answers the first state of a batch");
    Ok(())
}
