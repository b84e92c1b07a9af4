//! Finding initial states in and around a cell, however thin the region is there.

use quantloop_model::{
    Cell, Coverage, Expr, Formula, Interval, PerState, Problem, Regions, Relation, Var, to_f64,
};
use quantloop_plant_sim::Predicate;
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::Exposure;

/// Guesses in a box before it is searched by halving.
const GUESSES: usize = 24;
/// The search gives up after so many boxes for each variable, and halves none below this share of a cell.
const BOXES: usize = 256;
const FINEST: f64 = 1e-12;

pub(super) struct Finder<'a> {
    problem: &'a Problem,
    regions: &'a Regions,
    initial: Predicate,
    /// For each variable, the constants that the predicate compares it with.
    landmarks: Vec<Vec<f64>>,
}

impl<'a> Finder<'a> {
    pub fn new(problem: &'a Problem, regions: &'a Regions) -> Self {
        let initial = Predicate::new(&problem.spec.initial);
        let landmarks = vec![Vec::new(); problem.states.len()];
        let mut finder = Self { problem, regions, initial, landmarks };
        finder.survey(&problem.spec.initial);
        finder
    }

    fn survey(&mut self, formula: &Formula) {
        match formula {
            Formula::All(parts) | Formula::Any(parts) => parts.iter().for_each(|p| self.survey(p)),
            Formula::Compare(a, _, b) => {
                for (side, other) in [(a, b), (b, a)] {
                    if let Expr::Var(Var::State(index)) = side
                        && !other.mentions(&|_| true)
                    {
                        let value = other.eval(&|_| f64::NAN);
                        self.landmarks[*index].push(self.problem.grid.axes()[*index].wrap(value));
                    }
                }
            }
            _ => {}
        }
    }

    /// An initial state that the ADC may report as `cell`.
    pub fn within(&self, cell: Cell, rng: &mut ChaCha8Rng) -> Option<Vec<f64>> {
        self.find(&self.surroundings(cell, 0.0), rng)
    }

    /// An initial state near `cell`, as far out as the region goes on the cell's exposed sides.
    pub fn on_outline(
        &self,
        cell: Cell,
        exposures: &[Exposure],
        rng: &mut ChaCha8Rng,
    ) -> Option<Vec<f64>> {
        let around = self.surroundings(cell, 1.0);
        let mut state = self.find(&around, rng)?;
        for (axis, (&[below, above], bounds)) in exposures.iter().zip(around).enumerate() {
            if below || above {
                let upwards = above && (!below || rng.random());
                self.push(&mut state, axis, if upwards { bounds.hi } else { bounds.lo });
            }
        }
        Some(state)
    }

    /// A cell widened by the sensor error and by `margin` cells, as far as wrapped states go.
    fn surroundings(&self, cell: Cell, margin: f64) -> PerState<Interval> {
        let grid = &self.problem.grid;
        let parts = grid.bounds(cell).into_iter().zip(grid.axes()).zip(&self.problem.states);
        parts
            .map(|((bounds, axis), state)| {
                if axis.is_discrete() {
                    return bounds;
                }
                let reach = to_f64(&state.noise) + margin * axis.cell_width();
                let Interval { lo, hi } = state.wrap.as_ref().unwrap_or(&state.range).nearest();
                Interval::new((bounds.lo - reach).clamp(lo, hi), (bounds.hi + reach).clamp(lo, hi))
            })
            .collect()
    }

    /// On the region's very edge, rounding may put a state in a cell that no initial state is in.
    fn is_in_initial_cell(&self, state: &[f64]) -> bool {
        self.regions.initial().contains(self.problem.grid.quantise(state))
    }

    fn is_initial(&self, state: &[f64]) -> bool {
        // The compiled predicate is much the quicker, but knows nothing of states that wrap into place.
        let wraps = || self.problem.states.iter().any(|state| state.wrap.is_some());
        self.is_in_initial_cell(state)
            && (self.initial.holds(state) || (wraps() && self.regions.is_initial(state)))
    }

    /// For a state in a tiny box that may meet the region: no double need satisfy an equation exactly.
    fn is_all_but_initial(&self, state: &[f64]) -> bool {
        self.is_in_initial_cell(state) && holds_but_for_equations(&self.problem.spec.initial, state)
    }

    fn find(&self, bounds: &[Interval], rng: &mut ChaCha8Rng) -> Option<Vec<f64>> {
        let mut guesses = (0..GUESSES).map(|turn| self.guess(bounds, turn >= GUESSES / 4, rng));
        guesses.find(|state| self.is_initial(state)).or_else(|| self.search(bounds, rng))
    }

    fn guess(&self, bounds: &[Interval], at_landmarks: bool, rng: &mut ChaCha8Rng) -> Vec<f64> {
        let value = |(bounds, landmarks): (&Interval, &Vec<f64>)| {
            let near: PerState<f64> =
                landmarks.iter().copied().filter(|&x| at_landmarks && bounds.contains(x)).collect();
            let anywhere =
                (bounds.lo + rng.random::<f64>() * (bounds.hi - bounds.lo)).min(bounds.hi);
            near.choose(rng).copied().filter(|_| rng.random_ratio(3, 4)).unwrap_or(anywhere)
        };
        bounds.iter().zip(&self.landmarks).map(value).collect()
    }

    /// Halves the boxes that may meet the region, depth first.
    fn search(&self, bounds: &[Interval], rng: &mut ChaCha8Rng) -> Option<Vec<f64>> {
        let axes = self.problem.grid.axes();
        let mut open = vec![PerState::from_slice(bounds)];
        for _ in 0..BOXES * axes.len() {
            let part = open.pop()?;
            if self.regions.initial_coverage(&part) == Coverage::None {
                continue;
            }
            let state = self.guess(&part, true, rng);
            if self.is_in_initial_cell(&state) && self.initial.holds(&state) {
                return Some(state);
            }
            let size = |i: usize| (part[i].hi - part[i].lo) / axes[i].cell_width();
            let divisible = |&i: &usize| {
                size(i) > FINEST && part[i].lo < part[i].mid() && part[i].mid() < part[i].hi
            };
            match (0..axes.len()).filter(divisible).max_by(|&a, &b| size(a).total_cmp(&size(b))) {
                Some(axis) => {
                    let mut halves = [part.clone(), part.clone()];
                    (halves[0][axis].hi, halves[1][axis].lo) = (part[axis].mid(), part[axis].mid());
                    halves.rotate_left(usize::from(rng.random::<bool>()));
                    open.extend(halves);
                }
                None if self.is_initial(&state) || self.is_all_but_initial(&state) => {
                    return Some(state);
                }
                None => {}
            }
        }
        None
    }

    /// Moves one variable towards `end` for as long as the state stays initial.
    fn push(&self, state: &mut [f64], axis: usize, end: f64) {
        let (mut inside, mut outside) = (state[axis], end);
        for round in 0..64 {
            // Halving would only ever approach an edge at zero.
            state[axis] = match round {
                0 => end,
                _ if inside * outside < 0.0 => 0.0,
                _ => inside.midpoint(outside),
            };
            if self.is_in_initial_cell(state) && self.initial.holds(state) {
                inside = state[axis];
            } else {
                outside = state[axis];
            }
        }
        state[axis] = inside;
    }
}

/// Whether the inequalities hold exactly, and the equations nearly.
fn holds_but_for_equations(formula: &Formula, state: &[f64]) -> bool {
    let holds = |part| holds_but_for_equations(part, state);
    match formula {
        Formula::All(parts) => parts.iter().all(holds),
        Formula::Any(parts) => parts.iter().any(holds),
        Formula::Compare(a, Relation::Equal, b) => {
            let value_of = |var| if let Var::State(index) = var { state[index] } else { f64::NAN };
            let (a, b) = (a.eval(&value_of), b.eval(&value_of));
            (a - b).abs() <= 1e-6 * (1.0 + a.abs())
        }
        inequality => Predicate::new(inequality).holds(state),
    }
}
