//! One run, with everything that a table or a plot of it needs.

use quantloop_model::{Action, PerState};

use super::batches::ask;
use super::trial::Trial;
use super::{Campaign, CampaignError, Failure, Ripple, RunRecord, Start};
use crate::target::{Answer, Target};

/// Past so many periods no plot can show what lies between samples, and it would only fill memory.
const DETAILED_STEPS: u64 = 20_000;

/// One run in full.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trajectory {
    /// Every sample, from the first to the one at which the run ended.
    pub samples: Vec<Sample>,
    /// What a campaign records of it.
    pub record: RunRecord,
    /// Its ripple; empty if it did not complete the window.
    pub ripple: Ripple,
    /// The length of the window in seconds. It begins at set-up, or is the end of a safety run.
    pub ripple_window: f64,
    /// Why it failed.
    pub failure: Option<Failure>,
}

/// A sample and the period that follows it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The time in seconds.
    pub time: f64,
    /// The state, with its angles wrapped.
    pub state: PerState<f64>,
    /// What the ADC reported.
    pub codes: PerState<u16>,
    /// Whether the state is in the goal.
    pub in_goal: bool,
    /// The action held from here on; none at the end of a run.
    pub action: Option<Action>,
    /// The states at each eighth of the period and at each switch of mode, for the first 20,000
    /// periods of a continuous-time plant.
    pub between: Vec<Point>,
}

/// A state between two samples.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The time in seconds.
    pub time: f64,
    /// The state, with its angles wrapped.
    pub state: PerState<f64>,
}

impl Campaign<'_> {
    /// The run from `start`, exactly as a campaign with the same horizon and window makes it.
    ///
    /// # Errors
    /// If the start is outside the ranges, or the target cannot be reached.
    pub fn replay(&self, target: &dyn Target, start: &Start) -> Result<Trajectory, CampaignError> {
        let mut trial = Trial::new(self, start)?;
        let (mut samples, mut answers) = (Vec::new(), Vec::new());
        let period = self.schedule.seconds(1);
        while !trial.has_ended() {
            let (mut sample, detailed) = (self.sample(&trial), trial.step < DETAILED_STEPS);
            ask(target, &sample.codes, &mut answers)?;
            if let Answer::Act(action) = answers[0] {
                sample.action = Some(action);
            }
            let mut keep = |phase: f64, state: &[f64]| {
                let time = sample.time + phase * period;
                sample.between.push(Point { time, state: state.into() });
            };
            trial.answer(answers[0], if detailed { Some(&mut keep) } else { None });
            samples.push(sample);
        }
        if samples.len() as u64 == trial.step {
            samples.push(self.sample(&trial));
        }
        let finished = trial.finish();
        Ok(Trajectory {
            samples,
            ripple: Ripple::worst(self.problem, std::slice::from_ref(&finished)),
            ripple_window: self.schedule.seconds(self.schedule.window),
            record: finished.record,
            failure: finished.failure,
        })
    }

    fn sample(&self, trial: &Trial) -> Sample {
        let (state, codes) = (trial.run.state(), trial.run.codes());
        Sample {
            time: self.schedule.seconds(trial.step),
            state: state.into(),
            codes: codes.into(),
            in_goal: trial.run.outside_range().is_none() && self.is_goal(state),
            action: None,
            between: Vec::new(),
        }
    }
}
