//! A problem's truth, compiled for simulation.

use std::sync::OnceLock;

use quantloop_model::{Action, Interval, ModelError, Modes, Problem, Range, to_f64};

use crate::mode::{Mode, between};
use crate::{BadStart, Run};

/// What a controller is judged against: `[plant]`, or else `[model]`. Threads may share it.
#[derive(Debug)]
pub struct Plant {
    pub(crate) problem: Problem,
    analysed: Modes,
    /// Compiled on first use, since a controller may need few of the actions.
    compiled: Vec<OnceLock<Vec<Mode>>>,
    pub(crate) period: f64,
    /// The size of each state variable, against which errors are measured.
    pub(crate) widths: Vec<f64>,
    /// The length of each angle's turn; zero for other variables.
    pub(crate) turns: Vec<f64>,
    /// The noisy state variables, each with its errors.
    pub(crate) sensors: Vec<(usize, Interval)>,
    disturbances: Vec<Interval>,
    /// The most free variables and guards of any mode.
    pub(crate) most_choices: usize,
    pub(crate) most_guards: usize,
}

impl Plant {
    /// Analyses the problem's truth.
    ///
    /// # Errors
    /// As for [`Modes::new`].
    pub fn new(problem: &Problem) -> Result<Self, ModelError> {
        let analysed = Modes::new(problem, &problem.truth)?;
        let modes = || problem.actions().flat_map(|action| analysed.under(action));
        let width = |range: &Range| range.nearest().hi - range.nearest().lo;
        let states = || problem.states.iter();
        let errors = states().map(|state| Interval::around_zero(to_f64(&state.noise)));
        Ok(Self {
            problem: problem.clone(),
            compiled: problem.actions().map(|_| OnceLock::new()).collect(),
            period: problem.period_seconds(),
            widths: states().map(|x| width(&x.range)).map(|w| w + f64::from(w == 0.0)).collect(),
            turns: states().map(|state| state.wrap.as_ref().map_or(0.0, width)).collect(),
            sensors: errors.enumerate().filter(|(_, errors)| errors.hi > 0.0).collect(),
            disturbances: problem.disturbances.iter().map(|d| d.range.nearest()).collect(),
            most_choices: modes().map(|mode| mode.choices().len()).max().unwrap_or(0),
            most_guards: modes().map(|mode| mode.guards().len()).max().unwrap_or(0),
            analysed,
        })
    }

    /// A run at its first sample. The `seed` determines disturbances, sensor errors and whatever
    /// else the equations leave open; consecutive seeds try different kinds of each.
    ///
    /// # Errors
    /// If `state`, with its angles wrapped, is no state within the ranges.
    pub fn start(&self, state: &[f64], seed: u64) -> Result<Run<'_>, BadStart> {
        Run::new(self, state, seed)
    }

    pub(crate) fn slot_count(&self) -> usize {
        self.widths.len() + self.disturbances.len() + self.most_choices
    }

    #[inline]
    pub(crate) fn modes(&self, action: Action) -> &[Mode] {
        self.compiled[action.index()].get_or_init(|| {
            let compile = |mode| Mode::new(&self.problem, mode, self.slot_count());
            self.analysed.under(action).iter().map(compile).collect()
        })
    }

    /// Fills the slots of the states and of the disturbances.
    #[inline]
    pub(crate) fn load(&self, state: &[f64], shares: &[f64], slots: &mut [f64]) {
        let disturbances = self.disturbances.iter().zip(shares).map(|(&d, &s)| between(d, s));
        for (slot, value) in slots.iter_mut().zip(state.iter().copied().chain(disturbances)) {
            *slot = value;
        }
    }

    /// Puts values that are outside their ranges by less than a share of the width back on the edge.
    #[inline]
    pub(crate) fn snap(&self, state: &mut [f64], share: f64) {
        for (value, axis) in state.iter_mut().zip(self.problem.grid.axes()) {
            let Interval { lo, hi } = axis.range();
            let inside = value.clamp(lo, hi);
            if (inside - *value).abs() <= share * (hi - lo) {
                *value = inside;
            }
        }
    }
}
