//! How long runs last, counted in periods so that the defaults suit any time scale.

use quantloop_model::{Problem, SpecKind, to_f64};

use super::Options;

const DEFAULT_WINDOW: u64 = 500;

#[derive(Debug)]
pub(super) struct Schedule {
    /// The periods that a run has to reach the goal, or that it must survive.
    pub horizon: u64,
    /// The periods over which ripple is measured.
    pub window: u64,
    /// The period as a fraction, so that three periods of 0.1 s make 0.3 s.
    period: (f64, f64),
}

impl Schedule {
    pub fn new(problem: &Problem, options: &Options) -> Self {
        let stated = options.horizon.or(problem.simulation.horizon);
        // A horizon that is a whole number of periods stays one, whichever way the quotient rounds.
        let in_periods = |seconds: f64| (seconds / problem.period_seconds() * (1.0 + 1e-12)) as u64;
        let horizon = stated.map_or_else(|| default_horizon(problem, options), in_periods);
        let horizon = horizon.clamp(1, u64::MAX / 4);
        let window = options.window_steps.unwrap_or(DEFAULT_WINDOW).clamp(1, u64::MAX / 8);
        let safety = problem.spec.kind == SpecKind::Safety;
        let [above, below] =
            [problem.period.numer(), problem.period.denom()].map(|n| to_f64(&n.clone().into()));
        let exact = above.max(below) < 1e22;
        Self {
            horizon,
            window: if safety { window.min(horizon) } else { window },
            period: if exact { (above, below) } else { (problem.period_seconds(), 1.0) },
        }
    }

    pub fn seconds(&self, periods: u64) -> f64 {
        periods as f64 * self.period.0 / self.period.1
    }
}

/// A run that reaches the goal ends early, so its horizon can be generous. A safety run uses all of it.
fn default_horizon(problem: &Problem, options: &Options) -> u64 {
    let across: u64 = problem.states.iter().map(|state| u64::from(state.cells)).sum();
    if problem.spec.kind == SpecKind::Safety {
        return (2 * across).clamp(1000, 5000);
    }
    let proved = options.guaranteed_steps.unwrap_or(0).saturating_mul(2);
    (50 * across).clamp(50_000, 1_000_000).max(proved)
}
