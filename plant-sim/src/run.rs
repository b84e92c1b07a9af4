//! One trajectory, from sample to sample.

use quantloop_model::{Action, Interval, Time};

use crate::adversary::Adversary;
use crate::flow::{Flow, TOLERANCE, Trace, Watcher};
use crate::mode::select;
use crate::{BadStart, Obstacle, Plant, Stuck};

/// The share of a range by which plain rounding may carry a value past its end.
const ROUNDING: f64 = 1e-14;

/// A plant at a sample. The same start, seed and actions give the same run, to the bit.
#[derive(Clone, Debug)]
pub struct Run<'a> {
    plant: &'a Plant,
    adversary: Adversary,
    state: Vec<f64>,
    /// What wrapping has taken off each variable so far.
    wound: Vec<f64>,
    codes: Vec<u16>,
    extent: Vec<Interval>,
    flow: Flow,
}

impl<'a> Run<'a> {
    pub(crate) fn new(plant: &'a Plant, state: &[f64], seed: u64) -> Result<Self, BadStart> {
        let problem = &plant.problem;
        let (given, wanted) = (state.len(), problem.states.len());
        if given != wanted {
            return Err(BadStart::Length { given, wanted });
        }
        let (disturbances, sensors) = (problem.disturbances.len(), plant.sensors.len());
        let mut run = Self {
            plant,
            adversary: Adversary::new(seed, disturbances, plant.most_choices, sensors),
            // Adding zero turns -0 into 0, as a replay from printed decimals would.
            state: state.iter().map(|value| value + 0.0).collect(),
            wound: vec![0.0; wanted],
            codes: vec![0; wanted],
            extent: state.iter().copied().map(Interval::point).collect(),
            flow: Flow::new(plant),
        };
        run.sample(ROUNDING);
        for (index, (axis, &value)) in problem.grid.axes().iter().zip(state).enumerate() {
            let (name, Interval { lo, hi }) = (|| problem.states[index].name.clone(), axis.range());
            if !value.is_finite() || !axis.range().contains(run.state[index]) {
                return Err(BadStart::OutOfRange { name: name(), value, lo, hi });
            }
            if axis.is_discrete() && value.fract() != 0.0 {
                return Err(BadStart::NotWhole { name: name(), value });
            }
        }
        Ok(run)
    }

    /// The state at this sample, with its angles wrapped. It may have left the ranges.
    #[inline]
    pub fn state(&self) -> &[f64] {
        &self.state
    }

    /// What the ADC reports at this sample, sensor error included.
    #[inline]
    pub fn codes(&self) -> &[u16] {
        &self.codes
    }

    /// A variable's value at this sample, had it never been wrapped.
    #[inline]
    pub fn unwrapped(&self, index: usize) -> f64 {
        self.state[index] + self.wound[index]
    }

    /// The values that each variable took over the last period, both samples included, unwrapped.
    #[inline]
    pub fn extent(&self) -> &[Interval] {
        &self.extent
    }

    /// The first variable that is outside its range at this sample.
    #[inline]
    pub fn outside_range(&self) -> Option<usize> {
        let mut axes = self.plant.problem.grid.axes().iter().zip(&self.state);
        axes.position(|(axis, &value)| !axis.range().contains(value))
    }

    /// Whether some variable that does not wrap was outside its range during the last period.
    #[inline]
    pub fn strayed_from_range(&self) -> bool {
        let Plant { problem, turns, widths, .. } = self.plant;
        problem.grid.axes().iter().zip(&self.extent).enumerate().any(|(i, (axis, extent))| {
            let (range, slack) = (axis.range(), TOLERANCE * widths[i]);
            turns[i] == 0.0 && (extent.lo < range.lo - slack || extent.hi > range.hi + slack)
        })
    }

    /// The work done so far, in steps of integration.
    #[inline]
    pub fn effort(&self) -> u64 {
        self.flow.effort
    }

    /// Holds `action` until the next sample.
    ///
    /// # Errors
    /// If the plant does not get there. The run then stays at this sample.
    pub fn advance(&mut self, action: Action) -> Result<(), Stuck> {
        self.hold(action, None)
    }

    /// The same as [`advance`](Self::advance), but shows `visit` the share of the period and the
    /// state wherever the period divides into `parts`, and at each switch of mode. Angles are not
    /// wrapped between samples, and a discrete-time plant has nothing to show there.
    ///
    /// # Errors
    /// As for `advance`.
    pub fn advance_watching(
        &mut self,
        action: Action,
        parts: u32,
        visit: &mut dyn FnMut(f64, &[f64]),
    ) -> Result<(), Stuck> {
        self.hold(action, Some(Watcher::new(parts, visit)))
    }

    fn hold(&mut self, action: Action, watcher: Option<Watcher>) -> Result<(), Stuck> {
        let Self { plant, adversary, state, extent, flow, wound, .. } = self;
        for (extent, &value) in extent.iter_mut().zip(&*state) {
            *extent = Interval::point(value);
        }
        let slack = match plant.problem.truth.time {
            Time::Continuous => {
                flow.period(plant, action, state, adversary, &mut Trace { extent, watcher })?;
                TOLERANCE
            }
            Time::Discrete => {
                let stuck = |obstacle| Stuck { obstacle, state: state.clone(), phase: 0.0 };
                let next = jump(plant, action, state, adversary, flow).map_err(stuck)?;
                for (index, &next) in next.iter().enumerate() {
                    // A model may wrap an angle itself, so the angle is taken to go the short way.
                    let (turn, change) = (plant.turns[index], next - state[index]);
                    let skipped = if turn > 0.0 { (change / turn).round() * turn } else { 0.0 };
                    extent[index] =
                        Interval::point(state[index] + skipped).hull(Interval::point(next));
                    (state[index], wound[index]) = (next, wound[index] - skipped);
                }
                ROUNDING
            }
        };
        for (extent, wound) in extent.iter_mut().zip(&*wound) {
            *extent = Interval::new(extent.lo + wound, extent.hi + wound);
        }
        self.sample(slack);
        Ok(())
    }

    /// Forgives an overshoot of `slack`, which is the simulator's own, wraps, and reads the sensors.
    #[inline]
    fn sample(&mut self, slack: f64) {
        let axes = self.plant.problem.grid.axes();
        for ((value, wound), axis) in self.state.iter_mut().zip(&mut self.wound).zip(axes) {
            let wrapped = axis.wrap(*value);
            *wound += *value - wrapped;
            *value = wrapped;
        }
        self.plant.snap(&mut self.state, slack);
        for ((code, &value), axis) in self.codes.iter_mut().zip(&self.state).zip(axes) {
            *code = axis.quantise(value);
        }
        for (&(i, errors), &share) in self.plant.sensors.iter().zip(self.adversary.sensor_errors())
        {
            self.codes[i] = axes[i].quantise(self.state[i] + crate::mode::between(errors, share));
        }
    }
}

/// The next state of a discrete-time plant.
fn jump<'a>(
    plant: &Plant,
    action: Action,
    state: &[f64],
    adversary: &mut Adversary,
    flow: &'a mut Flow,
) -> Result<&'a [f64], Obstacle> {
    flow.effort += 1;
    let (modes, (slots, guards, next)) = (plant.modes(action), flow.scratch());
    adversary.renew(0);
    plant.load(state, adversary.disturbances(), slots);
    let mode = select(modes, None, slots, adversary, guards).ok_or(Obstacle::NoMode)?;
    modes[mode].updates(slots, adversary.choices(), next);
    for (value, axis) in next.iter_mut().zip(plant.problem.grid.axes()) {
        if !value.is_finite() {
            return Err(Obstacle::Undefined);
        }
        if axis.is_discrete() {
            *value = value.round();
        }
    }
    Ok(next)
}
