//! The stages of synthesis, one after another.

use quantloop_model::{Limits, Problem, Progress, Regions, SpecKind};

use crate::abstraction::Abstraction;
use crate::game::{self, Explicit, Game, Solution, Symbolic};
use crate::tiny::{self, Budget};
use crate::{
    Algorithm, CFiles, ControlLaw, Controller, Diagnostics, Engine, Form, LawOptions, Measurement,
    Options, Solver, SynthError, TinyReport,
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
    /// What the search of [`Algorithm::Tiny`] achieved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tiny: Option<TinyReport>,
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
    stages(problem, regions, options, None, progress)
}

/// Synthesises with [`Algorithm::Tiny`], whatever `options` says, a controller that meets the
/// `limits` on flash, set-up time and ripple: the fastest that is found or, with no limit on flash,
/// the smallest. If none does, it is the closest, and [`TinyReport::budget`] says what it misses.
///
/// `measure` is given about a dozen candidates at most, and fills in what it can measure of each.
/// Unless it does so for flash, that is an estimate for the target of `options`.
///
/// # Errors
/// Those of [`synthesise`], and the first of `measure`.
pub fn synthesise_to_budget<'p, E: From<SynthError>>(
    problem: &'p Problem,
    regions: &Regions,
    options: &Options,
    limits: &Limits,
    mut measure: impl FnMut(&CFiles, &mut Measurement) -> Result<(), E>,
    progress: &dyn Progress,
) -> Result<Synthesis<'p>, E> {
    let options = Options { algorithm: Algorithm::Tiny, ..options.clone() };
    stages(problem, regions, &options, Some(Budget { limits, measure: &mut measure }), progress)
}

fn stages<'p, E: From<SynthError>>(
    problem: &'p Problem,
    regions: &Regions,
    options: &Options,
    budget: Option<Budget<E>>,
    progress: &dyn Progress,
) -> Result<Synthesis<'p>, E> {
    options.tiny.check()?;
    regions.require_goal_cell().map_err(SynthError::from)?;

    let (abstraction, engine) =
        Abstraction::with_engine(problem, regions.safe(), options.engine, progress)?;

    let game = Game::new(problem, regions, &abstraction);
    let mut solution = solve(&game, options, progress)?;
    let mut steps = mean_and_max_steps(&game, &solution);
    let diagnostics = Diagnostics::new(problem, regions.safe(), &game, &solution)?;

    let choose = |controller: &Controller| {
        progress.begin("code generation", 1);
        let law = ControlLaw::new(problem, controller, &LawOptions::default());
        progress.advance(1);
        law.map_err(SynthError::from)
    };
    let (law, report) = if options.algorithm == Algorithm::Tiny {
        let (meets_goal, law) = (regions.meets_goal(), &choose(&solution.controller)?);
        let optimal = tiny::Optimal { meets_goal, game: &game, solution: &solution, law };
        let found = tiny::search(problem, &optimal, options, budget, progress)?;
        solution = found.solution;
        steps = mean_and_max_steps(&game, &solution);
        (found.law, Some(found.report))
    } else {
        drop(abstraction);
        (choose(&solution.controller)?, None)
    };
    let c = law.to_c(&options.c).map_err(SynthError::from)?;

    let Solution { controller, domain, target, progress_cells, .. } = solution;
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
        tiny: report,
    };
    Ok(Synthesis { c, law, controller, statistics, diagnostics })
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
