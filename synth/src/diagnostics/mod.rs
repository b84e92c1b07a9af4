//! What synthesis could not do, where, and why.

mod clusters;

use quantloop_model::{Blocked, Cell, CellSet, Problem, SpecKind, to_f64};

use crate::abstraction::Abstraction;
use crate::game::{Explicit, Fixpoints, Game, Solution, invariant};
use crate::{Algorithm, SynthError};
pub use clusters::{Cluster, Extent};
use clusters::{bounds, clusters};

/// What synthesis could not do. Cells that are not safe are left out of the first three fields.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Diagnostics {
    /// Where the equations may have no solution for some state of the cell.
    pub no_successor: Option<BlockedPairs>,
    /// Where a function may leave its domain, or the flow grows too fast to be enclosed.
    pub no_enclosure: Option<BlockedPairs>,
    /// The cells in which the equations may have no solution whichever action is taken.
    pub cells_without_successor: usize,
    /// The initial cells that are not controllable, the commonest cause first.
    pub uncontrolled: Vec<Uncontrolled>,
}

/// The (cell, action) pairs that could not be used for one reason.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct BlockedPairs {
    /// How many there are.
    pub pairs: usize,
    /// The box around their cells, in the order of the state variables.
    pub bounds: Vec<Extent>,
    /// The cell of one of them.
    pub example_cell: Vec<Extent>,
    /// The value of each input under its action.
    pub example_inputs: Vec<f64>,
}

/// Why an initial cell is not controllable: the first of these that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// Some of its states are not safe.
    Unsafe,
    /// Every action may leave the ranges or the safe set at once, or has no successor or enclosure.
    NoUsableAction,
    /// The goal can be reached, but then not reached again for ever, or not stayed in.
    GoalCannotBeHeld,
    /// Whatever the controller does, a run may come to a cell without a usable action.
    CannotStaySafe,
    /// Runs can be kept safe, but not forced into the goal.
    CannotReachGoal,
}

/// The initial cells that are not controllable for one cause.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Uncontrolled {
    /// Why.
    pub cause: Cause,
    /// How many.
    pub cells: usize,
    /// Up to four boxes that hold all of them, the fullest first.
    pub clusters: Vec<Cluster>,
}

impl Diagnostics {
    pub(crate) fn new(
        problem: &Problem,
        safe: &CellSet,
        game: &Game,
        solution: &Solution,
    ) -> Result<Self, SynthError> {
        let abstraction = game.abstraction;
        let stranded = |&cell: &Cell| {
            let mut actions = abstraction.actions();
            actions.all(|action| abstraction.blocked(cell, action) == Some(Blocked::NoSuccessor))
        };
        Ok(Self {
            no_successor: blocked_pairs(problem, abstraction, Blocked::NoSuccessor),
            no_enclosure: blocked_pairs(problem, abstraction, Blocked::NoEnclosure),
            cells_without_successor: problem.grid.cells().filter(stranded).count(),
            uncontrolled: uncontrolled(problem, safe, game, solution)?,
        })
    }
}

fn blocked_pairs(
    problem: &Problem,
    abstraction: &Abstraction,
    reason: Blocked,
) -> Option<BlockedPairs> {
    let blocked = |cell| {
        abstraction.actions().filter(move |&it| abstraction.blocked(cell, it) == Some(reason))
    };
    let cells: Vec<Cell> = problem.grid.cells().filter(|&it| blocked(it).count() > 0).collect();
    // One from the middle is likelier to be blocked in earnest than one at the rim.
    let example = *cells.get(cells.len() / 2)?;
    let inputs = problem.input_values(blocked(example).next()?);
    Some(BlockedPairs {
        pairs: cells.iter().map(|&cell| blocked(cell).count()).sum(),
        bounds: bounds(&problem.grid, &cells),
        example_cell: bounds(&problem.grid, &[example]),
        example_inputs: inputs.into_iter().map(to_f64).collect(),
    })
}

fn uncontrolled(
    problem: &Problem,
    safe: &CellSet,
    game: &Game,
    solution: &Solution,
) -> Result<Vec<Uncontrolled>, SynthError> {
    let (abstraction, domain) = (game.abstraction, &solution.domain);
    let lost = game.initial.difference(domain);
    if lost.is_empty() {
        return Ok(Vec::new());
    }
    let reach_once = if game.kind == SpecKind::Safety || solution.target == game.goal {
        domain.clone()
    } else {
        let solver = Explicit::new(abstraction, &());
        solver.attractor(Algorithm::Optimal, &game.goal, &mut |_| true)?.domain.union(&game.goal)
    };
    let viable = invariant(abstraction, &safe.difference(domain), domain, |_, _| true);
    let mut by_cause = std::collections::BTreeMap::<Cause, Vec<Cell>>::new();
    for cell in lost.iter() {
        let cause = if !safe.contains(cell) {
            Cause::Unsafe
        } else if !abstraction.actions().any(|action| abstraction.is_usable(cell, action)) {
            Cause::NoUsableAction
        } else if reach_once.contains(cell) {
            Cause::GoalCannotBeHeld
        } else if !viable.contains(cell) {
            Cause::CannotStaySafe
        } else {
            Cause::CannotReachGoal
        };
        by_cause.entry(cause).or_default().push(cell);
    }
    let describe = |(cause, cells): (Cause, Vec<Cell>)| Uncontrolled {
        cause,
        cells: cells.len(),
        clusters: clusters(&problem.grid, cells),
    };
    let mut all: Vec<_> = by_cause.into_iter().map(describe).collect();
    all.sort_by_key(|part| std::cmp::Reverse(part.cells));
    Ok(all)
}
