//! Rigorous enclosures of where a set of states can be at the next sample.

mod affine_flow;
mod faces;
mod flow;
mod forms;
mod jump;
mod runs;
mod slow_coordinates;
mod step;
mod sweep;
mod taylor;
mod vectors;
mod zone;

use std::sync::OnceLock;

use crate::modes::Mode;
use crate::{
    Action, Cell, CellBox, CodeRange, Interval, ModelError, Modes, PerState, Problem, System, Time,
    Var,
};
use flow::Flow;
use jump::Jump;
pub use runs::{Move, Run};
use step::Sampler;
pub use step::{Blocked, Piece, Step};
use sweep::{Sweep, Visitor};

enum Engine {
    Jump(Jump),
    Flow(Box<Flow>),
}

/// Encloses one sampling period of a system: no real transition is ever missing.
///
/// A cell stands for every state within the ranges that the ADC may report as that cell.
pub struct Stepper {
    problem: Problem,
    modes: Modes,
    /// Compiled on first use, since a proof may need few of the actions.
    engines: Vec<OnceLock<Engine>>,
    sampler: Sampler,
    /// Which state variables the modes depend on.
    matters: Vec<bool>,
    tiles: Vec<CellBox>,
}

impl Stepper {
    /// Analyses `system`, which is the problem's truth or its model.
    ///
    /// # Errors
    /// As for [`Modes::new`].
    pub fn new(problem: &Problem, system: &System) -> Result<Self, ModelError> {
        let modes = Modes::new(problem, system)?;
        let depends = |mode: &Mode, axis: usize| {
            let bounds =
                mode.bounds.iter().flat_map(|bounds| bounds.lower.iter().chain(&bounds.upper));
            let mut forms = bounds.cloned().chain(mode.guard.inequalities().map(|side| side.form));
            forms.any(|form| form.mentions(&|var| var == Var::State(axis)))
        };
        let all_modes = || modes.actions.iter().flat_map(|action| &action.modes);
        let matters: Vec<bool> = (0..problem.states.len())
            .map(|axis| all_modes().any(|mode| depends(mode, axis)))
            .collect();
        Ok(Self {
            problem: problem.clone(),
            engines: problem.actions().map(|_| OnceLock::new()).collect(),
            sampler: Sampler::new(problem),
            tiles: sweep::tiles(&problem.grid, &matters),
            matters,
            modes,
        })
    }

    fn engine(&self, action: Action) -> &Engine {
        self.engines[action.index()].get_or_init(|| {
            let analysed = &self.modes.actions[action.index()];
            match self.modes.time {
                Time::Discrete => Engine::Jump(Jump::new(&self.problem, analysed)),
                Time::Continuous => Engine::Flow(Box::new(Flow::new(&self.problem, analysed))),
            }
        })
    }

    /// A partition of the grid into units of work for [`sweep`](Self::sweep).
    pub fn tiles(&self) -> &[CellBox] {
        &self.tiles
    }

    /// Visits each `wanted` cell of a tile once, in no stated order, with its step under `action`.
    ///
    /// Neighbouring cells share most of the work. A cell's step does not depend on which others are
    /// wanted, so synthesis and a later proof see the same one.
    pub fn sweep(
        &self,
        tile: &[CodeRange],
        action: Action,
        wanted: impl Fn(Cell) -> bool,
        mut visit: impl FnMut(Cell, Result<&Step, Blocked>),
    ) {
        self.walk(tile, action, Sweep::new(&self.sampler, &wanted, Visitor::Steps(&mut visit)));
    }

    /// As [`sweep`](Self::sweep), but much quicker: it gives only cells and signs, for runs of cells.
    /// The successors include those that `sweep` gives. A run may hold cells that are not wanted.
    pub fn sweep_runs(
        &self,
        tile: &[CodeRange],
        action: Action,
        wanted: impl Fn(Cell) -> bool,
        mut visit: impl FnMut(Run),
    ) {
        self.walk(tile, action, Sweep::new(&self.sampler, &wanted, Visitor::Runs(&mut visit)));
    }

    fn walk(&self, tile: &[CodeRange], action: Action, mut sweep: Sweep) {
        if !sweep.wants_any(tile) {
            return;
        }
        match self.engine(action) {
            Engine::Jump(jump) => jump.sweep(tile, &mut sweep),
            Engine::Flow(flow) => flow.sweep(tile, &self.matters, &mut sweep),
        }
    }

    /// Encloses the states that the ADC may report as `cell`.
    pub fn states_of(&self, cell: Cell) -> PerState<Interval> {
        let codes: CellBox =
            self.problem.grid.codes(cell).into_iter().map(CodeRange::single).collect();
        self.sampler.states_of(&codes)
    }

    /// The step from the states of any box that are within the ranges.
    ///
    /// # Errors
    /// If the action cannot be used from some of them.
    pub fn step(&self, from: &[Interval], action: Action) -> Result<Step, Blocked> {
        let mut step = Step::default();
        step.refill(|step| match self.engine(action) {
            Engine::Jump(jump) => jump.step(from, &self.sampler, step),
            Engine::Flow(flow) => flow.step(from, &self.sampler, step),
        })?;
        Ok(step)
    }

    /// As [`step`](Self::step), for those states of a box that the ADC reports as `cell`.
    ///
    /// # Errors
    /// If the action cannot be used from some of them.
    pub fn step_in(&self, cell: Cell, from: &[Interval], action: Action) -> Result<Step, Blocked> {
        let mut step = self.step(from, action)?;
        step.relate_to(&self.problem.grid.codes(cell), &self.sampler);
        Ok(step)
    }
}
