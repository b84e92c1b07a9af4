//! The stages of the search, and the verification of what it found.

use quantloop_model::{Action, CellSet, Problem, Progress, SpecKind};

use super::allowance::Allowance;
use super::budget::Budget;
use super::closed_loop::Rules;
use super::demands::Demands;
use super::descent::{Descent, Pace};
use super::draft::Draft;
use super::region;
use super::space::Space;
use super::{Stop, TinyReport};
use crate::codegen::Function;
use crate::game::{Game, Solution};
use crate::{ControlLaw, Controller, Options, SynthError};

/// The effort for one region, beside that for the law.
const REGION_EFFORT: f64 = 0.25;
/// The share of the slack that the law may use. The rest lets the region differ from the live cells.
const LAW_SLACK: f64 = 0.97;

/// A tiny law, with the cells that it controls.
pub(crate) struct Found<'p> {
    pub law: ControlLaw<'p>,
    pub solution: Solution,
    pub report: TinyReport,
}

/// A game as `optimal` solves it, and the law that it emits.
pub(crate) struct Optimal<'a> {
    pub meets_goal: &'a CellSet,
    pub game: &'a Game<'a>,
    pub solution: &'a Solution,
    pub law: &'a ControlLaw<'a>,
}

/// Shrinks the optimal law as far as it goes, or as the `budget` needs.
pub(crate) fn search<'p, E: From<SynthError>>(
    problem: &'p Problem,
    &Optimal { meets_goal, game, solution, law: optimal }: &Optimal,
    options: &Options,
    budget: Option<Budget<E>>,
    progress: &dyn Progress,
) -> Result<Found<'p>, E> {
    let rules = Rules {
        abstraction: game.abstraction,
        kind: game.kind,
        target: &solution.target,
        allowed: &solution.domain,
        progress_groups: solution.progress_cells > 0,
    };
    let (space, first) = (Space::new(&problem.grid, optimal.order()), optimal.law_function());
    let actions = Draft::new(&first).tabulate(&space);
    let initial = game.initial.intersection(&solution.domain);
    let meets_goal = options.tiny.protect_ripple.then_some(meets_goal);
    let demands = Demands::new(rules, &actions, initial, meets_goal, options.tiny.slack)
        .ok_or(SynthError::TinyUnverified)?;
    // Where most cells are initial, a law that wins in all has the simpler region.
    let starts = if 2 * demands.initial.len() > solution.domain.len() {
        region::greatest(&demands, &actions)
    } else {
        demands.initial.clone()
    };
    drop(actions);
    let search = Search { problem, options, space, demands, starts, first, progress };

    let (law, stopped_by, budget) = match budget {
        Some(budget) => {
            let (law, stop, report) = budget.choose(&search)?;
            (law, stop, Some(report))
        }
        None => {
            let (laws, stop) = search.laws(Pace::BRISK)?;
            (search.smallest(&laws)?, stop, None)
        }
    };
    let (solution, slack_used) = search.verify(&law, solution).ok_or(SynthError::TinyUnverified)?;
    let (optimal_nodes, slack) = (optimal.nodes().total, options.tiny.slack);
    let report = TinyReport { optimal_nodes, slack, slack_used, stopped_by, budget };
    Ok(Found { law, solution, report })
}

pub(super) struct Search<'a, 'p> {
    pub problem: &'p Problem,
    pub options: &'a Options,
    space: Space<'p>,
    demands: Demands<'a>,
    /// The cells from which every law is kept winning.
    starts: CellSet,
    /// The law of `optimal`.
    pub first: Function,
    progress: &'a dyn Progress,
}

impl<'p> Search<'_, 'p> {
    fn allowance(&self, stage: &str, share: f64) -> Allowance<'_> {
        let effort = share * self.options.tiny.effort;
        Allowance::new(stage, self.demands.rules.abstraction, effort, self.progress)
    }

    /// Ever smaller laws, beginning with that of `optimal`.
    pub fn laws(&self, pace: Pace) -> Result<(Vec<Function>, Stop), SynthError> {
        let mut allowance = self.allowance("tiny law", 1.0);
        let slack = 1.0 + LAW_SLACK * (self.options.tiny.slack - 1.0);
        let descent = Descent::new(&self.demands, slack, &self.space, &self.starts, &self.first);
        Ok(descent.ok_or(SynthError::TinyUnverified)?.run(pace, &mut allowance))
    }

    /// The last of the `laws` with its region, unless an earlier and faster one makes up for its
    /// nodes by allowing a simpler region.
    fn smallest(&self, laws: &[Function]) -> Result<ControlLaw<'p>, SynthError> {
        let (mut best, mut is_cramped) = self.complete(&laws[laws.len() - 1])?;
        for earlier in [1, 3, 7].into_iter().filter_map(|back| laws.iter().rev().nth(back)) {
            if !is_cramped || earlier.size() >= best.nodes().total {
                break;
            }
            let other;
            (other, is_cramped) = self.complete(earlier)?;
            best = std::cmp::min_by_key(best, other, |law| law.nodes().total);
        }
        Ok(best)
    }

    /// Gives a law its region, and says whether the slack stood in the way of a simpler one.
    pub fn complete(&self, law: &Function) -> Result<(ControlLaw<'p>, bool), SynthError> {
        let mut allowance = self.allowance("tiny region", REGION_EFFORT);
        let actions = Draft::new(law).tabulate(&self.space);
        let (region, is_cramped) =
            region::simplest(&self.demands, &self.space, &actions, &self.starts, &mut allowance)
                .ok_or(SynthError::TinyUnverified)?;
        let order = self.space.order.clone();
        Ok((ControlLaw::from_functions(self.problem, order, law, &region), is_cramped))
    }

    /// Judges what will be written as C from scratch, and finds the slack that it uses.
    fn verify(&self, law: &ControlLaw, optimal: &Solution) -> Option<(Solution, Option<f64>)> {
        let (grid, demands) = (&self.problem.grid, &self.demands);
        self.progress.begin("tiny verification", 1);
        let actions: Vec<_> = grid.cells().map(|cell| law.action(cell).0 as u16).collect();
        let domain = CellSet::from_fn(actions.len(), |cell| law.in_region(cell));
        let mean = demands.accepts(&actions, &domain)?;
        self.progress.advance(1);
        let controller = Controller::from_actions(actions.len(), |cell| {
            domain.contains(cell).then(|| Action(actions[cell.index()].into()))
        });
        let has_steps = demands.rules.kind != SpecKind::Safety && !demands.initial.is_empty();
        let target = optimal.target.intersection(&domain);
        let progress_cells = optimal.progress_cells;
        let solution = Solution { controller, domain, target, progress_cells, rounds: None };
        Some((solution, has_steps.then(|| mean / demands.optimal_initial_mean)))
    }
}
