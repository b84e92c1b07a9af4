//! The stages of synthesis, one after another.

use std::time::Instant;

use quantloop_model::{Problem, Progress, Regions, SpecKind};

use crate::abstraction::Abstraction;
use crate::game::{self, Explicit, Game, Solution, Symbolic};
use crate::{
    Algorithm, CFiles, ControlLaw, Controller, Diagnostics, Engine, Form, LawOptions, Options,
    Solver, SynthError,
};

const DEFAULT_BDD_CAPACITY: u32 = 1 << 25;

/// A controller, and what is known of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Synthesis<'p> {
    /// The source and the header.
    pub c: CFiles,
    /// What the C computes in each cell; also its longest path, and the diagram as DDDMP or DOT.
    pub law: ControlLaw<'p>,
    /// The relation from which the law was chosen.
    pub controller: Controller,
    /// Figures that depend on the scenario and the options alone.
    pub statistics: Statistics,
    /// What could not be done, and where.
    pub diagnostics: Diagnostics,
    /// How long it took.
    pub seconds: StageSeconds,
}

/// The figures of a synthesis.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// The engine that was used; never [`Engine::Auto`].
    pub engine: Engine,
    /// The number of cells.
    pub states: usize,
    /// The number of actions.
    pub actions: usize,
    /// The cells in which `ctrlRegion` is true.
    pub controllable: usize,
    /// The cells in which a run may begin.
    pub initial_states: usize,
    /// Those of them in which `ctrlRegion` is true.
    pub initial_controllable: usize,
    /// The cells that the controller steers to: the goal's, as far as they can be held.
    pub target_states: usize,
    /// The cells that are controllable only by way of progress groups.
    pub progress_states: usize,
    /// The worst-case abstract distance to the target, at least 1, averaged over the controllable
    /// cells. There is none for a safety spec, nor if no cell is controllable.
    pub mean_steps: Option<f64>,
    /// The greatest such distance.
    pub max_steps: Option<u32>,
    /// The nodes of law and region together; shared ones count once.
    pub nodes: usize,
    /// The nodes of the law.
    pub law_nodes: usize,
    /// The nodes of the region.
    pub region_nodes: usize,
    /// The form in which the C was written.
    pub form: Form,
}

/// Seconds on the wall clock.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct StageSeconds {
    /// Analysing the equations and finding the successors of every cell.
    pub abstraction: f64,
    /// Solving the game, measuring its distances and explaining its losses.
    pub game: f64,
    /// Making the diagram and writing the C.
    pub codegen: f64,
}

/// Synthesises a controller for as many cells as possible, whether or not all initial ones are
/// among them. It works on rayon's current pool, and the result does not depend on the pool's size.
///
/// # Errors
/// If no cell fits inside the goal, the equations cannot be analysed, or a diagram grows too large.
pub fn synthesise<'p>(
    problem: &'p Problem,
    regions: &Regions,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Synthesis<'p>, SynthError> {
    regions.require_goal_cell()?;
    let mut clock = Instant::now();
    let mut lap = || std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();

    let (abstraction, engine) =
        Abstraction::with_engine(problem, regions.safe(), options.engine, progress)?;
    let abstraction_seconds = lap();

    let game = Game::new(problem, regions, &abstraction);
    let solution = solve(&game, options, progress)?;
    let steps = mean_and_max_steps(&game, &solution);
    let diagnostics = Diagnostics::new(problem, regions.safe(), &game, &solution)?;
    drop(abstraction);
    let game_seconds = lap();

    progress.begin("code generation", 1);
    let Solution { controller, domain, target, progress_cells, .. } = solution;
    let law = ControlLaw::new(problem, &controller, &LawOptions::default())?;
    let c = law.to_c(&options.c)?;
    progress.advance(1);

    let nodes = law.nodes();
    let statistics = Statistics {
        algorithm: options.algorithm,
        engine,
        states: problem.grid.cell_count(),
        actions: problem.action_count(),
        controllable: domain.len(),
        initial_states: regions.initial().len(),
        initial_controllable: regions.initial().intersection(&domain).len(),
        target_states: target.len(),
        progress_states: progress_cells,
        mean_steps: steps.map(|(mean, _)| mean),
        max_steps: steps.map(|(_, max)| max),
        nodes: nodes.total,
        law_nodes: nodes.law,
        region_nodes: nodes.region,
        form: c.form,
    };
    let seconds =
        StageSeconds { abstraction: abstraction_seconds, game: game_seconds, codegen: lap() };
    Ok(Synthesis { c, law, controller, statistics, diagnostics, seconds })
}

fn solve(game: &Game, options: &Options, progress: &dyn Progress) -> Result<Solution, SynthError> {
    let (abstraction, algorithm) = (game.abstraction, options.algorithm);
    match options.solver {
        Solver::Explicit => game::solve(game, &Explicit::new(abstraction, progress), algorithm),
        Solver::Bdd => {
            let capacity = options.bdd_capacity.unwrap_or(DEFAULT_BDD_CAPACITY) as usize;
            game::solve(game, &Symbolic::new(abstraction, capacity, progress)?, algorithm)
        }
    }
}

fn mean_and_max_steps(game: &Game, solution: &Solution) -> Option<(f64, u32)> {
    if game.kind == SpecKind::Safety || solution.domain.is_empty() {
        return None;
    }
    let steps = solution.steps(game);
    Some((steps.total as f64 / solution.domain.len() as f64, steps.max))
}
