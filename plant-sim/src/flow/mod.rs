//! One period of a continuous-time plant: a succession of regimes, each of which is one mode or a
//! slide along the border of two.

mod explicit;
mod exponential;
mod field;
mod implicit;
mod long_span;
mod regime;
mod trace;

use quantloop_model::Action;

use crate::adversary::{Adversary, INSTANTS};
use crate::mode::select;
use crate::tape::REGISTERS;
use crate::{Obstacle, Plant, Stuck};
pub(crate) use exponential::Exponentials;
use field::Field;
use regime::Regime;
pub(crate) use trace::{Trace, Watcher};

/// The error allowed in one step, as a share of each variable's range.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// Time within a period is a whole number of ticks, so that steps add up to it exactly, and steps
/// of a power of two can be cached.
type Ticks = u64;
const LEVELS: u32 = 48;
const PERIOD: Ticks = 1 << LEVELS;

/// After so many regimes shorter than `DWELL` in one period the plant is chattering, and each mode
/// is then kept for `DWELL`. Any such path is within one dwell's motion of the Filippov set.
const CHATTER: u32 = 16;
const DWELL: Ticks = PERIOD >> 10;
/// The most steps in one period.
const MOST_EFFORT: u64 = 100_000;

/// A point of a trajectory.
#[derive(Clone, Debug)]
struct Point {
    state: Vec<f64>,
    slope: Vec<f64>,
    /// The excess of each guard of the regime.
    guards: Vec<f64>,
}

/// What integration keeps from step to step, so that it allocates nothing.
#[derive(Clone, Debug)]
struct Workspace {
    now: Ticks,
    here: Point,
    next: Point,
    probe: Point,
    stages: Vec<f64>,
    /// The next step to try is 2^level ticks.
    level: u32,
}

/// The integrator of one run.
#[derive(Clone, Debug)]
pub(crate) struct Flow {
    slots: Vec<f64>,
    work: Workspace,
    /// The steps taken so far, weighted by their cost.
    pub effort: u64,
}

impl Flow {
    pub fn new(plant: &Plant) -> Self {
        let zeros = vec![0.0; plant.widths.len()];
        let guards = vec![0.0; 2 * plant.most_guards];
        let point = Point { state: zeros.clone(), slope: zeros.clone(), guards };
        let (here, next, probe) = (point.clone(), point.clone(), point);
        let stages = zeros.repeat(explicit::STAGES);
        let work = Workspace { now: 0, here, next, probe, stages, level: LEVELS };
        Self { slots: vec![0.0; plant.slot_count() + REGISTERS], work, effort: 0 }
    }

    /// Room for the slots, the guards and a state.
    pub fn scratch(&mut self) -> (&mut [f64], &mut [f64], &mut [f64]) {
        (&mut self.slots, &mut self.work.next.guards, &mut self.work.next.state)
    }

    /// Moves `state` on by one period.
    pub fn period(
        &mut self,
        plant: &Plant,
        action: Action,
        state: &mut [f64],
        adversary: &mut Adversary,
        trace: &mut Trace,
    ) -> Result<(), Stuck> {
        self.work.now = 0;
        copy(state, &mut self.work.here.state);
        self.follow_regimes(plant, action, adversary, trace).map_err(|obstacle| Stuck {
            obstacle,
            state: self.work.here.state.clone(),
            phase: phase(self.work.now),
        })?;
        copy(&self.work.here.state, state);
        Ok(())
    }

    fn follow_regimes(
        &mut self,
        plant: &Plant,
        action: Action,
        adversary: &mut Adversary,
        trace: &mut Trace,
    ) -> Result<(), Obstacle> {
        let Self { slots, work, effort } = self;
        let (modes, most_effort) = (plant.modes(action), *effort + MOST_EFFORT);
        let (mut picks_end, mut left, mut brief_regimes) = (0, None, 0);
        while work.now < PERIOD {
            let began = work.now;
            if began == picks_end {
                picks_end = adversary.renew(began / (PERIOD / INSTANTS)) * (PERIOD / INSTANTS);
                left = None;
            }
            plant.load(&work.here.state, adversary.disturbances(), slots);
            let mode = select(modes, left, slots, adversary, &mut work.next.guards)
                .ok_or(Obstacle::NoMode)?;
            let mut field = Field::new(plant, &modes[mode], slots, adversary.choices());
            let mut end = picks_end;
            if brief_regimes >= CHATTER {
                field.ignore_guards();
                end = end.min(began + DWELL);
            } else if let Some(left) = left.filter(|&left| left != mode) {
                field.slide_if_opposed(&modes[left], &work.here.state);
            }
            let was_plain = field.is_one_guarded_mode();
            Regime::new(field, work, effort, most_effort).follow(end, trace)?;
            left = was_plain.then_some(mode);
            brief_regimes += u32::from(work.now - began < DWELL);
            if work.now < picks_end && brief_regimes < CHATTER {
                trace.switch(work.now, &work.here.state);
            }
        }
        Ok(())
    }
}

/// Copies a state to the front of `to`. At the usual sizes, a call of memcpy would cost the most.
#[inline(always)]
fn copy(from: &[f64], to: &mut [f64]) {
    match from.len() {
        1 => to[0] = from[0],
        2 => to[..2].copy_from_slice(&from[..2]),
        3 => to[..3].copy_from_slice(&from[..3]),
        n => to[..n].copy_from_slice(from),
    }
}

/// The share of a period.
#[inline]
fn phase(ticks: Ticks) -> f64 {
    ticks as i64 as f64 / PERIOD as f64
}

/// The size against which a variable's error is measured: its range, unless it is far outside.
#[inline]
fn size(width: f64, value: f64) -> f64 {
    width + 1e-3 * value.abs()
}

/// The greater of two errors; infinite if the new one is no number.
#[inline]
fn worse(known: f64, new: f64) -> f64 {
    if new <= known {
        known
    } else if new.is_nan() {
        f64::INFINITY
    } else {
        new
    }
}
