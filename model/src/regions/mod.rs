//! The spec's predicates as sets of cells.

mod classify;
mod exact;

use num_traits::{ToPrimitive, Zero};

use crate::number::integer;
use crate::{
    CellSet, CodeRange, Expr, Formula, GoalCells, Grid, Interval, ModelError, PerState, Problem,
    Range, Relation, SpecKind, StateVar, Var, to_f64,
};
use classify::{Sensor, classify};
pub use exact::Coverage;
use exact::{coverage, rounded_coverage};

/// The initial, goal and safe regions, for cells, boxes and points.
///
/// A cell stands for every state that the ADC may report as that cell, sensor error included.
#[derive(Clone, Debug)]
pub struct Regions {
    grid: Grid,
    initial: CellSet,
    goal: CellSet,
    meets_goal: CellSet,
    safe: CellSet,
    /// The cells whose union is the goal, when it grows to them.
    grown_goal: Option<CellSet>,
    /// The initial states after the first sample's wrapping.
    wrapped_initial: Formula,
    goal_predicate: Formula,
    safe_predicate: Formula,
    goal_too_small: Option<ModelError>,
}

impl Regions {
    /// Classifies every cell.
    ///
    /// # Errors
    /// If the initial region or the goal is empty.
    pub fn new(problem: &Problem) -> Result<Self, ModelError> {
        let spec = &problem.spec;
        let empty = |key, line, among| ModelError::EmptyRegion { line, key, among };
        let wrapped_initial = after_wrapping(problem, &spec.initial);
        let initial = classify(problem, &wrapped_initial, Sensor::Noisy, Coverage::Partial);
        if initial.is_empty() {
            return Err(empty("initial", spec.initial_line, "state within the ranges"));
        }
        let touching = classify(problem, &spec.goal, Sensor::Perfect, Coverage::Partial);
        if touching.is_empty() {
            return Err(empty("goal", spec.goal_line, "state within the ranges"));
        }
        let safe = classify(problem, &spec.safe, Sensor::Noisy, Coverage::All);
        let grown_goal = (spec.goal_cells == GoalCells::Touching).then_some(touching);
        let [goal, meets_goal] =
            [Coverage::All, Coverage::Partial].map(|wanted| match &grown_goal {
                Some(cells) => seen_through_noise(problem, cells, wanted),
                None => classify(problem, &spec.goal, Sensor::Noisy, wanted),
            });
        let goal_too_small = (goal.is_empty() && spec.kind != SpecKind::Safety).then(|| {
            ModelError::GoalTooSmall { line: spec.goal_line, widths: cell_widths(problem) }
        });
        Ok(Self {
            grid: problem.grid.clone(),
            initial,
            goal,
            meets_goal,
            safe,
            grown_goal,
            wrapped_initial,
            goal_predicate: spec.goal.clone(),
            safe_predicate: spec.safe.clone(),
            goal_too_small,
        })
    }

    /// The cells in which a run may begin.
    pub fn initial(&self) -> &CellSet {
        &self.initial
    }

    /// The cells all of whose states are in the goal.
    pub fn goal(&self) -> &CellSet {
        &self.goal
    }

    /// The cells some of whose states may be in the goal: a run can set up in any of them.
    pub fn meets_goal(&self) -> &CellSet {
        &self.meets_goal
    }

    /// The cells all of whose states are safe.
    pub fn safe(&self) -> &CellSet {
        &self.safe
    }

    /// Synthesis needs a goal cell; simulation and the proof do not.
    ///
    /// # Errors
    /// If no cell fits inside the goal.
    pub fn require_goal_cell(&self) -> Result<(), ModelError> {
        self.goal_too_small.clone().map_or(Ok(()), Err)
    }

    /// The cells whose union replaces the goal under `goal_cells = "touching"`.
    pub fn grown_goal(&self) -> Option<&CellSet> {
        self.grown_goal.as_ref()
    }

    /// Whether a state, wrapped and within the ranges, is initial.
    pub fn is_initial(&self, state: &[f64]) -> bool {
        holds_at(&self.wrapped_initial, state)
    }

    /// Whether a state, wrapped and within the ranges, is in the goal, grown if the spec says so.
    pub fn is_goal(&self, state: &[f64]) -> bool {
        match &self.grown_goal {
            Some(cells) => cells.contains(self.grid.quantise(state)),
            None => holds_at(&self.goal_predicate, state),
        }
    }

    /// Whether a state satisfies `safe`.
    pub fn is_safe(&self, state: &[f64]) -> bool {
        holds_at(&self.safe_predicate, state)
    }

    /// How much of a box of wrapped states is initial.
    pub fn initial_coverage(&self, states: &[Interval]) -> Coverage {
        rounded_coverage(&self.wrapped_initial, states)
    }

    /// How much of a box of states within the ranges is in the goal, grown if the spec says so.
    pub fn goal_coverage(&self, states: &[Interval]) -> Coverage {
        let Some(cells) = &self.grown_goal else {
            return rounded_coverage(&self.goal_predicate, states);
        };
        let codes: PerState<CodeRange> =
            self.grid.axes().iter().zip(states).map(|(axis, &x)| axis.codes_meeting(x)).collect();
        share_within(&self.grid, &codes, cells)
    }

    /// Whether a box of states is surely safe.
    pub fn box_is_safe(&self, states: &[Interval]) -> bool {
        rounded_coverage(&self.safe_predicate, states) == Coverage::All
    }
}

fn holds_at(formula: &Formula, state: &[f64]) -> bool {
    let value_of = |var| if let Var::State(index) = var { state[index] } else { f64::NAN };
    let compare = |a: &Expr, relation, b: &Expr| {
        let (a, b) = (a.eval(&value_of), b.eval(&value_of));
        let holds = match relation {
            Relation::Equal => a == b,
            Relation::AtMost => a <= b,
            Relation::Below => a < b,
        };
        if holds { Coverage::All } else { Coverage::None }
    };
    coverage(formula, &compare) == Coverage::All
}

fn share_within(grid: &Grid, codes: &[CodeRange], cells: &CellSet) -> Coverage {
    let (mut all, mut any) = (true, false);
    grid.for_each_cell(codes, |cell, _| {
        all &= cells.contains(cell);
        any |= cells.contains(cell);
    });
    match (all, any) {
        (true, _) => Coverage::All,
        (_, true) => Coverage::Partial,
        _ => Coverage::None,
    }
}

/// The states that those of `formula` become when their angles are wrapped.
fn after_wrapping(problem: &Problem, formula: &Formula) -> Formula {
    let mut result = formula.clone();
    for (index, state) in problem.states.iter().enumerate() {
        let Some(wrap) = &state.wrap else { continue };
        let angle = Expr::Var(Var::State(index));
        let between = |value: &Expr, lo, low: Relation, high: Relation, hi| {
            [
                Formula::Compare(Expr::Const(crate::Number::clone(lo)), low, value.clone()),
                Formula::Compare(value.clone(), high, Expr::Const(crate::Number::clone(hi))),
            ]
        };
        let Range { lo, hi } = &state.range;
        let turn = &wrap.hi - &wrap.lo;
        let turns = |distance: crate::Number| (distance / &turn).ceil().to_i64().unwrap_or(0);
        let mut origins = vec![result.clone()];
        for k in (-turns(&wrap.lo - lo)..=turns(hi - &wrap.hi)).filter(|&k| k != 0) {
            let origin = angle.clone() + Expr::Const(&turn * integer(k));
            let outside = if k < 0 {
                between(&origin, lo, Relation::AtMost, Relation::Below, &wrap.lo)
            } else {
                between(&origin, &wrap.hi, Relation::Below, Relation::AtMost, hi)
            };
            let there =
                result.substitute(&|var| (var == Var::State(index)).then(|| origin.clone()));
            origins.push(Formula::All(outside.into_iter().chain([there]).collect()));
        }
        let inside = between(&angle, &wrap.lo, Relation::AtMost, Relation::AtMost, &wrap.hi);
        result = Formula::All(inside.into_iter().chain([Formula::Any(origins)]).collect());
    }
    result
}

/// The cells whose states, sensor error included, lie at least as well as `wanted` in `cells`.
fn seen_through_noise(problem: &Problem, cells: &CellSet, wanted: Coverage) -> CellSet {
    let grid = &problem.grid;
    let in_cells = |state: &StateVar| match state.noise.is_zero() {
        true => Some(0),
        false => {
            let range = &state.range.hi - &state.range.lo;
            (&state.noise * integer(state.cells.into()) / range).ceil().to_u16()
        }
    };
    let reach: PerState<u16> =
        problem.states.iter().map(|state| in_cells(state).unwrap_or(u16::MAX)).collect();
    let mut result = cells.clone();
    for cell in cells.iter() {
        let near: PerState<CodeRange> = (grid.codes(cell).iter().zip(&reach).zip(grid.axes()))
            .map(|((code, &reach), axis)| CodeRange {
                first: code.saturating_sub(reach),
                last: code.saturating_add(reach).min(axis.codes().last),
            })
            .collect();
        if wanted == Coverage::Partial {
            grid.for_each_cell(&near, |neighbour, _| _ = result.insert(neighbour));
        } else if share_within(grid, &near, cells) != Coverage::All {
            result.remove(cell);
        }
    }
    result
}

fn cell_widths(problem: &Problem) -> String {
    let mentioned = |index| problem.spec.goal.mentions(&|var| var == Var::State(index));
    let widths: Vec<String> = (problem.states.iter().zip(problem.grid.axes()).enumerate())
        .filter(|&(index, _)| mentioned(index))
        .map(|(_, (state, axis))| {
            let width = axis.cell_width() + 2.0 * to_f64(&state.noise);
            let decimals = (2.0 - width.log10().floor()).max(0.0) as usize;
            let unit = state.unit.as_ref().map(|unit| format!(" {unit}")).unwrap_or_default();
            let noise = if state.noise.is_zero() { "" } else { ", with its noise" };
            format!("{width:.decimals$}{unit} ({}{noise})", state.name)
        })
        .collect();
    widths.join(" by ")
}
