//! The game between the controller, which picks actions, and the plant, which picks successors.
//!
//! Every kind of spec comes down to the two [`Fixpoints`]. The `explicit` solver finds them cell by
//! cell: the paper's `optimal` and `small` algorithms, `progress` groups, and the `invariant`.
//! The `symbolic` solver finds the same ones on BDDs.

mod distance;
mod explicit;
mod invariant;
mod optimal;
mod progress;
mod small;
mod symbolic;
mod watches;
mod winning;

use quantloop_model::{Action, Cell, CellSet, Problem, Regions, SpecKind};

use crate::abstraction::Abstraction;
use crate::{Algorithm, Controller, SynthError};
pub(crate) use distance::distances;
use distance::{Rounds, Steps};
pub(crate) use explicit::Explicit;
pub(crate) use invariant::invariant;
pub(crate) use symbolic::Symbolic;

/// The paper's LTS control problem, with a kind.
pub(crate) struct Game<'a> {
    pub abstraction: &'a Abstraction,
    pub kind: SpecKind,
    pub initial: &'a CellSet,
    /// All of its cells are safe.
    pub goal: CellSet,
}

impl<'a> Game<'a> {
    pub fn new(problem: &Problem, regions: &'a Regions, abstraction: &'a Abstraction) -> Self {
        let goal = regions.goal().intersection(regions.safe());
        Self { abstraction, kind: problem.spec.kind, initial: regions.initial(), goal }
    }

    fn is_won_by(&self, domain: &CellSet) -> bool {
        self.initial.difference(domain).is_empty()
    }
}

/// A controller, with the cells that it steers to.
pub(crate) struct Solution {
    pub controller: Controller,
    /// The cells in which it enables an action.
    pub domain: CellSet,
    pub target: CellSet,
    /// How many cells were won from the first use of a progress group on.
    pub progress_cells: usize,
    /// Where they are the distances, which saves a search: in Algorithm 1 without groups.
    pub rounds: Option<Rounds>,
}

/// What a solver has to compute.
pub(crate) trait Fixpoints {
    /// Controls every cell from which `target` can be reached in one step or more. When the plain
    /// game is over, `wants_groups` sees its domain and says whether to go on with progress groups.
    fn attractor(
        &self,
        algorithm: Algorithm,
        target: &CellSet,
        wants_groups: &mut dyn FnMut(&CellSet) -> bool,
    ) -> Result<Solution, SynthError>;

    /// The greatest subset of `cells` in which the controller can stay for ever.
    fn invariant(&self, cells: &CellSet) -> Result<CellSet, SynthError>;
}

/// Controls as many cells as the plain game allows and, if initial cells are left over, as many as
/// progress groups allow.
pub(crate) fn solve(
    game: &Game,
    solver: &impl Fixpoints,
    algorithm: Algorithm,
) -> Result<Solution, SynthError> {
    let abstraction = game.abstraction;
    let reach = |target: &CellSet| {
        solver.attractor(algorithm, target, &mut |domain| !game.is_won_by(&domain.union(target)))
    };
    let stay = |solution: Solution| {
        let core = solution.target.clone();
        solution.in_target(abstraction, |cell, enabled| {
            let staying = |&action: &Action| abstraction.leads_into(cell, action, &core);
            enabled.extend(algorithm.select(abstraction.actions().filter(staying)));
        })
    };
    Ok(match game.kind {
        SpecKind::Reach => reach_for_ever(game, solver, algorithm)?,
        SpecKind::ReachOnce => reach(&game.goal)?
            .in_target(abstraction, |_, enabled| enabled.extend(abstraction.actions())),
        SpecKind::ReachStay => stay(reach(&solver.invariant(&game.goal)?)?),
        SpecKind::Safety => stay(Solution {
            controller: Controller::new(abstraction.cell_count()),
            domain: CellSet::new(abstraction.cell_count()),
            target: solver.invariant(&game.goal)?,
            progress_cells: 0,
            rounds: None,
        }),
    })
}

/// The Büchi game: a goal cell is a target only if the targets can be reached from it in turn.
fn reach_for_ever(
    game: &Game,
    solver: &impl Fixpoints,
    algorithm: Algorithm,
) -> Result<Solution, SynthError> {
    let (mut target, mut with_groups) = (game.goal.clone(), false);
    loop {
        let shrunk_without_groups = !with_groups && target != game.goal;
        let solution = solver.attractor(algorithm, &target, &mut |domain| {
            with_groups |= !game.is_won_by(domain);
            with_groups
        })?;
        if shrunk_without_groups && with_groups {
            // Groups may save goal cells that were given up without them.
            target = game.goal.clone();
        } else if target.difference(&solution.domain).is_empty() {
            return Ok(solution);
        } else {
            // The invariant drops at once the chains of goal cells that lead nowhere.
            target = target.intersection(&solver.invariant(&solution.domain)?);
        }
    }
}

impl Solution {
    /// The [`distances`] of all controlled cells.
    pub fn steps(&self, game: &Game) -> Steps {
        match self.rounds {
            Some(rounds) if game.kind == SpecKind::Reach => rounds.all,
            Some(rounds) => rounds.inbound.with(self.target.len(), 1),
            None => (distances(game, &self.controller, &self.target).into_iter())
                .fold(Steps::default(), |sum, steps| sum.with(1, steps)),
        }
    }

    /// Replaces the actions of each target cell by those that `fill` pushes.
    fn in_target(self, abstraction: &Abstraction, fill: impl Fn(Cell, &mut Vec<Action>)) -> Self {
        let controller = Controller::from_sets(abstraction.cell_count(), |cell, enabled| {
            if self.target.contains(cell) {
                fill(cell, enabled);
            } else {
                enabled.extend(self.controller.actions(cell));
            }
        });
        Self { controller, domain: self.domain.union(&self.target), ..self }
    }
}

impl Algorithm {
    /// Which of several equally good actions are enabled: all, or the most preferred.
    fn select(self, actions: impl Iterator<Item = Action>) -> impl Iterator<Item = Action> {
        actions.take(match self {
            Self::Optimal | Self::Tiny => usize::MAX,
            Self::Small => 1,
        })
    }
}
