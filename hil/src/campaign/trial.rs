//! One run in progress, judged against the spec at every sample.

use quantloop_model::{Action, PerState, SpecKind};
use quantloop_plant_sim::{BadStart, Meter, Obstacle, Run, Stuck};
use serde::{Deserialize, Serialize};

use super::batches::waste_of;
use super::failure::{describe, rounded};
use super::{Campaign, Cause, Failure, RunRecord, Start};
use crate::target::Answer;

/// Between two samples, the safe set is checked where the period divides into so many parts.
const PARTS: u32 = 8;

/// Shown the share of the period and the state, between two samples.
pub(super) type Onlooker<'a> = Option<&'a mut dyn FnMut(f64, &[f64])>;

/// What is kept of a run that has ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Finished {
    pub record: RunRecord,
    pub ripple: Option<Vec<f64>>,
    pub failure: Option<Failure>,
    pub fault_waste: u64,
    pub strayed_from_range: bool,
    pub strayed_from_safety: bool,
    pub effort: u64,
    pub digest: u64,
}

pub(super) struct Trial<'a> {
    campaign: &'a Campaign<'a>,
    start: &'a Start,
    pub run: Run<'a>,
    meter: Meter,
    /// Whether the meter has seen all that it should; the run may go on, to reach the goal again.
    measured: bool,
    pub step: u64,
    last_in_goal: u64,
    ended: bool,
    failure: Option<Failure>,
    fault_waste: u64,
    strayed_from_range: bool,
    strayed_from_safety: bool,
    digest: u64,
}

impl<'a> Trial<'a> {
    pub fn new(campaign: &'a Campaign, start: &'a Start) -> Result<Self, BadStart> {
        let mut trial = Self {
            campaign,
            start,
            run: campaign.plant.start(&start.state, start.seed)?,
            meter: Meter::new(campaign.schedule.window),
            measured: false,
            step: 0,
            last_in_goal: 0,
            ended: false,
            failure: None,
            fault_waste: 0,
            strayed_from_range: false,
            strayed_from_safety: false,
            digest: 0,
        };
        trial.judge();
        Ok(trial)
    }

    /// Whether it needs no more answers.
    #[inline]
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    #[inline]
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    #[inline]
    pub fn fault_waste(&self) -> u64 {
        self.fault_waste
    }

    /// Goes on to the next sample with the controller's answer at this one.
    #[inline]
    pub fn answer(&mut self, answer: Answer, onlooker: Onlooker) {
        match answer {
            Answer::Act(action) => self.act(action, onlooker),
            Answer::Outside => self.fail(Cause::OutsideRegion, &Cause::OutsideRegion.to_string()),
            Answer::Fault(fault) => {
                self.fault_waste = waste_of(fault);
                self.fail(Cause::ControllerFault, &fault.to_string());
            }
        }
    }

    fn act(&mut self, action: Action, onlooker: Onlooker) {
        self.absorb(action.0.into());
        match self.advance(action, onlooker) {
            Ok(strayed) => {
                self.step += 1;
                self.judge();
                if self.failure.is_none() {
                    self.strayed_from_safety |= strayed;
                    self.strayed_from_range |= self.run.strayed_from_range();
                }
            }
            Err(Stuck { obstacle, state, phase, .. }) => {
                let gave_up = obstacle == Obstacle::TooFast;
                let mut what = obstacle.to_string();
                if phase > 0.0 {
                    what += &format!(
                        " at {}, after the sample",
                        describe(self.campaign.problem, &state)
                    );
                }
                self.fail(if gave_up { Cause::NotIntegrable } else { Cause::NoSuccessor }, &what);
            }
        }
    }

    /// Whether the state was seen outside the safe set on the way.
    fn advance(&mut self, action: Action, mut onlooker: Onlooker) -> Result<bool, Stuck> {
        let safe = self.campaign.safe.as_ref().filter(|_| !self.strayed_from_safety);
        if safe.is_none() && onlooker.is_none() {
            return self.run.advance(action).map(|()| false);
        }
        let (axes, mut strayed) = (self.campaign.problem.grid.axes(), false);
        self.run.advance_watching(action, PARTS, &mut |phase, state| {
            let wrapped: PerState<f64> = axes.iter().zip(state).map(|(a, &x)| a.wrap(x)).collect();
            strayed |= safe.is_some_and(|safe| !safe.holds(&wrapped));
            if let Some(onlooker) = &mut onlooker {
                onlooker(phase, &wrapped);
            }
        })?;
        Ok(strayed)
    }

    fn judge(&mut self) {
        for index in 0..self.run.state().len() {
            self.absorb(self.run.state()[index].to_bits());
        }
        let Campaign { problem, safe, schedule, .. } = self.campaign;
        if let Some(index) = self.run.outside_range() {
            return self
                .fail(Cause::LeftRange, &format!("{} left its range", problem.states[index].name));
        }
        if safe.as_ref().is_some_and(|safe| !safe.holds(self.run.state())) {
            return self.fail(Cause::Unsafe, "the state left the safe set");
        }
        if problem.spec.kind == SpecKind::Safety {
            // With no set-up to start it, the ripple window is the last one.
            self.meter.record(&self.run, self.step + schedule.window >= schedule.horizon);
            self.ended = self.step == schedule.horizon;
        } else {
            self.judge_progress(self.campaign.is_goal(self.run.state()));
        }
    }

    fn judge_progress(&mut self, in_goal: bool) {
        let (schedule, step) = (&self.campaign.schedule, self.step);
        if !self.measured {
            self.meter.record(&self.run, in_goal);
        }
        if in_goal {
            self.last_in_goal = step;
        }
        let overdue = step - self.last_in_goal >= schedule.horizon;
        let Some(setup) = self.meter.setup() else {
            if overdue {
                self.fail(Cause::NeverReached, "the goal had not been reached");
            }
            return;
        };
        match self.campaign.problem.spec.kind {
            SpecKind::ReachStay => {
                self.ended = self.meter.has_stayed();
                if !in_goal && step >= schedule.horizon {
                    self.fail(Cause::NotSettled, "the state had not settled in the goal");
                }
            }
            SpecKind::Reach => {
                // The second window lets a run that overshoots show that it stays after all.
                self.measured |= self.meter.has_stayed() || step - setup >= 2 * schedule.window;
                self.ended = self.measured && in_goal;
                if overdue {
                    self.fail(Cause::NotReachedAgain, "the goal had not been reached again");
                }
            }
            SpecKind::ReachOnce | SpecKind::Safety => self.ended = true,
        }
    }

    #[cold]
    fn fail(&mut self, cause: Cause, what: &str) {
        let (state, codes) = (self.run.state().to_vec(), self.run.codes().to_vec());
        let time = self.campaign.schedule.seconds(self.step);
        let place = describe(self.campaign.problem, &state);
        let mut message = format!("{what} at t = {} s, where {place}", rounded(time));
        if matches!(cause, Cause::OutsideRegion | Cause::ControllerFault) {
            message += &format!(" (codes {codes:?})");
        }
        let (step, start) = (self.step, self.start.clone());
        self.failure = Some(Failure { cause, message, step, time, state, codes, start });
        self.ended = true;
        self.absorb(cause as u64);
    }

    /// Each word maps the digest one to one, so a single difference always shows.
    #[inline]
    fn absorb(&mut self, word: u64) {
        self.digest = (self.digest.rotate_left(23) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }

    pub fn finish(self) -> Finished {
        let Campaign { problem, schedule, .. } = self.campaign;
        let (kind, passed) = (problem.spec.kind, self.failure.is_none());
        let time = |sample: Option<u64>| sample.map(|sample| schedule.seconds(sample));
        let can_settle = passed && matches!(kind, SpecKind::Reach | SpecKind::ReachStay);
        Finished {
            record: RunRecord {
                start: self.start.clone(),
                setup_time: time(self.meter.setup().filter(|_| kind != SpecKind::Safety)),
                settling_time: time(self.meter.settling().filter(|_| can_settle)),
                stayed: passed && self.meter.has_stayed(),
                steps: self.step,
                failure: self.failure.as_ref().map(|failure| failure.cause),
            },
            ripple: self.meter.ripple(),
            failure: self.failure,
            fault_waste: self.fault_waste,
            strayed_from_range: self.strayed_from_range,
            strayed_from_safety: self.strayed_from_safety,
            effort: self.run.effort(),
            digest: self.digest,
        }
    }
}
