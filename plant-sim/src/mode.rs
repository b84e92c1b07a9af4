//! A mode compiled for simulation, and finding the mode that applies.

use std::sync::{Arc, OnceLock};

use quantloop_model::{self as model, Binary, Domain, Expr, Interval, Problem, Var};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::adversary::Adversary;
use crate::flow::Exponentials;
use crate::forms::{Forms, slopes};

/// Guards are measured in units of this share of their typical size: well above rounding, and well
/// below the error of integration.
const GUARD_UNIT: f64 = 1e-11;
/// Where no mode applies exactly, one whose guards are missed by this many units will do.
const NEARLY: f64 = 100.0;
/// How often the adversary picks again when its free variables satisfy no guard.
const RETRIES: usize = 256;

/// A mode's expressions read a row of slots: the states, the disturbances, then its free variables.
#[derive(Debug)]
pub(crate) struct Mode {
    guards: Forms,
    /// For each guard, the units that make up 1, and whether it is strict.
    gauges: Vec<(f64, bool)>,
    choices: Vec<Choice>,
    updates: Forms,
    /// The Jacobian by rows, if it is the same in every state and for every pick.
    jacobian: Option<Vec<f64>>,
    exponentials: OnceLock<Option<Exponentials>>,
}

#[derive(Debug)]
struct Choice {
    slot: usize,
    bounds: Forms,
    whole: bool,
}

impl Mode {
    pub fn new(problem: &Problem, mode: &model::Mode, slots: usize) -> Self {
        let (guards, choices, updates) = (mode.guards(), mode.choices(), mode.updates());
        let states = problem.states.len();
        let first_choice = states + problem.disturbances.len();
        let slot_of = |var| match var {
            Var::State(index) => index,
            Var::Disturbance(index) => states + index,
            // What is no choice has cancelled out, so any slot will do.
            _ => choices.iter().position(|c| c.var == var).map_or(0, |place| first_choice + place),
        };
        let compile_choice = |choice: &model::Choice| Choice {
            slot: slot_of(choice.var),
            bounds: Forms::new(
                &[fold(Binary::Max, &choice.lower), fold(Binary::Min, &choice.upper)],
                &slot_of,
                slots,
            ),
            whole: matches!(choice.var, Var::Update(i) if problem.states[i].domain != Domain::Real),
        };
        let state_of = |var| if let Var::State(index) = var { Some(index) } else { None };
        let mut bounds = choices.iter().flat_map(|choice| choice.lower.iter().chain(&choice.upper));
        let choices_move = bounds.any(|bound| bound.mentions(&|var| state_of(var).is_some()));
        let rows: Option<Vec<_>> = updates.iter().map(|f| slopes(f, &state_of, states)).collect();
        let sides: Vec<Expr> = guards.iter().map(|guard| guard.expr.clone()).collect();
        let gauge = |guard: &model::Guard| {
            ((GUARD_UNIT * typical_size(problem, &guard.expr)).recip(), guard.strict)
        };
        Self {
            guards: Forms::new(&sides, &slot_of, slots),
            gauges: guards.iter().map(gauge).collect(),
            choices: choices.iter().map(compile_choice).collect(),
            updates: Forms::new(&updates, &slot_of, slots),
            jacobian: rows.filter(|_| !choices_move).map(|rows| rows.concat()),
            exponentials: OnceLock::new(),
        }
    }

    #[inline]
    pub fn guard_count(&self) -> usize {
        self.gauges.len()
    }

    pub fn has_curved_guards(&self) -> bool {
        !matches!(self.guards, Forms::Affine(..))
    }

    /// The exact steps of an affine mode, computed on first use.
    #[inline]
    pub fn exponentials(&self, period: f64, widths: &[f64]) -> Option<&Exponentials> {
        let compute = || Exponentials::new(self.jacobian.as_ref()?, period, widths);
        self.exponentials.get_or_init(compute).as_ref()
    }

    #[inline(never)]
    fn choose(&self, slots: &mut [f64], shares: &[f64]) {
        for (choice, &share) in self.choices.iter().zip(shares) {
            let mut bounds = [0.0; 2];
            choice.bounds.eval(slots, &mut bounds);
            let [lo, hi] = bounds;
            slots[choice.slot] = if choice.whole {
                between(Interval::new(lo.ceil(), hi.floor() + 1.0), share).floor().min(hi.floor())
            } else {
                between(Interval::new(lo, hi), share)
            };
        }
    }

    /// The derivatives or the next values.
    #[inline(always)]
    pub fn updates(&self, slots: &mut [f64], shares: &[f64], updates: &mut [f64]) {
        if !self.choices.is_empty() {
            self.choose(slots, shares);
        }
        self.updates.eval(slots, updates);
    }

    /// By how many units each guard is violated; a great many where it is undefined.
    #[inline]
    pub fn guards(&self, slots: &mut [f64], shares: &[f64], excess: &mut [f64]) {
        if !self.choices.is_empty() {
            self.choose(slots, shares);
        }
        self.guards.eval(slots, excess);
        for (value, &(units, _)) in excess.iter_mut().zip(&self.gauges) {
            *value = if value.is_nan() { 1e100 } else { *value * units };
        }
    }

    /// The worst excess of a guard. The very edge of a strict guard is no matter of rounding.
    #[inline]
    fn misfit(&self, slots: &mut [f64], shares: &[f64], scratch: &mut [f64]) -> f64 {
        let excess = &mut scratch[..self.guard_count()];
        self.guards(slots, shares, excess);
        excess.iter().zip(&self.gauges).fold(f64::NEG_INFINITY, |worst, (&value, &(_, strict))| {
            if strict && value == 0.0 { f64::INFINITY } else { worst.max(value) }
        })
    }
}

/// The value that a share stands for, exact at both ends.
#[inline]
pub(crate) fn between(range: Interval, share: f64) -> f64 {
    range.lo * (1.0 - share) + range.hi * share
}

/// The place of a mode that applies, other than the one just `left`.
#[inline]
pub(crate) fn select(
    modes: &[Mode],
    left: Option<usize>,
    slots: &mut [f64],
    adversary: &mut Adversary,
    scratch: &mut [f64],
) -> Option<usize> {
    if let [only] = modes
        && only.guard_count() == 0
    {
        return Some(0);
    }
    for _ in 0..RETRIES {
        let (mut applying, mut best) = (0, (NEARLY, None));
        for (place, mode) in modes.iter().enumerate() {
            let misfit = mode.misfit(slots, adversary.choices(), scratch);
            applying += usize::from(misfit <= 0.0);
            if misfit <= 0.0 || (misfit < best.0 && Some(place) != left) {
                best = (misfit, Some(place));
            }
        }
        if applying > 1 {
            let pick = adversary.one_of(applying);
            let applies = |&i: &usize| modes[i].misfit(slots, adversary.choices(), scratch) <= 0.0;
            return (0..modes.len()).filter(applies).nth(pick);
        }
        if best.1.is_some() || adversary.choices().is_empty() {
            return best.1;
        }
        adversary.choose_again();
    }
    None
}

fn fold(op: Binary, exprs: &[Expr]) -> Expr {
    let join = |a, b| Expr::Binary(op, Arc::new(a), Arc::new(b));
    exprs.iter().cloned().reduce(join).expect("a choice is bounded on both sides")
}

/// The median magnitude of an expression over the ranges.
fn typical_size(problem: &Problem, expr: &Expr) -> f64 {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let probe = |_| {
        let shares: [f64; 16] = rng.random();
        let value_of = |var| {
            let (range, turn) = match var {
                Var::State(i) | Var::Update(i) => (&problem.states[i].range, i),
                Var::Disturbance(i) => (&problem.disturbances[i].range, 8 + i),
                Var::Aux(i) => (&problem.aux[i].range, 12 + i),
                Var::Input(_) => return 0.0,
            };
            between(range.nearest(), shares[turn % shares.len()])
        };
        expr.eval(&value_of).abs()
    };
    let mut sizes: Vec<f64> = (0..9).map(probe).filter(|size| size.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied().unwrap_or(1.0)
}
