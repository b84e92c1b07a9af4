//! The control abstraction: a finite transition system whose states are the cells.
//!
//! There are no edge lists. Neighbouring cells move alike, so each (cell, action) pair names one of
//! a few `patterns`, which gives its successors relative to the cell. A [`Source`] of transitions
//! fills in the pairs through a `recorder`: the `modes` of the equations, or `milp`.

mod engine;
#[cfg(feature = "milp")]
mod milp;
mod modes;
mod patterns;
mod recorder;

use std::sync::Mutex;

use quantloop_model::{
    Action, Blocked, Cell, CellBox, CellSet, CodeRange, Grid, Problem, Progress,
};
use rayon::prelude::*;

use patterns::{Interner, PatternId, Patterns};
pub(crate) use recorder::Recorder;

/// Something that knows the transitions of the plant.
pub(crate) trait Source: Sync {
    /// A partition of the grid into units of work.
    fn tiles(&self) -> &[CellBox];

    /// Records what `action` does in each of the tile's `wanted` cells.
    fn record(&self, tile: &[CodeRange], action: Action, wanted: &CellSet, recorder: &mut Recorder);
}

/// The state variables that a step moves strictly one way, wherever in its cell it begins. Bit `i`
/// stands for variable `i`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Motion {
    pub rising: u32,
    pub falling: u32,
}

/// What each action does in each cell. It takes four bytes a pair.
pub(crate) struct Abstraction {
    grid: Grid,
    action_count: usize,
    /// Cell by cell, and within a cell action by action.
    pattern_of: Vec<PatternId>,
    patterns: Patterns,
}

impl Abstraction {
    /// Only `safe` cells have usable actions, and those lead only to `safe` cells.
    pub fn new(
        problem: &Problem,
        safe: &CellSet,
        source: &impl Source,
        progress: &dyn Progress,
    ) -> Self {
        let (grid, action_count, tiles) = (&problem.grid, problem.action_count(), source.tiles());
        let pattern_of = vec![PatternId::UNSAFE; grid.cell_count() * action_count];
        // The threads decide how the patterns are numbered, but nothing depends on the numbers.
        let shared = Mutex::new((pattern_of, Interner::new(grid)));
        progress.begin("abstraction", (tiles.len() * action_count) as u64);
        (0..tiles.len() * action_count).into_par_iter().for_each(|unit| {
            let (tile, action) = (&tiles[unit / action_count], unit % action_count);
            let mut recorder = Recorder::new(grid);
            source.record(tile, Action(action as u32), safe, &mut recorder);
            let (pattern_of, interner) = &mut *shared.lock().expect("no thread panics");
            for (line, pattern) in recorder.finish(interner) {
                for cell in line.cells().filter(|&cell| safe.contains(cell)) {
                    pattern_of[cell.index() * action_count + action] = pattern;
                }
            }
            progress.advance(1);
        });
        let (pattern_of, interner) = shared.into_inner().expect("no thread panics");
        let patterns = interner.finish();
        let mut abstraction = Self { grid: grid.clone(), action_count, pattern_of, patterns };
        if safe.len() < grid.cell_count() {
            abstraction.forbid_leaving(safe);
        }
        abstraction
    }

    fn forbid_leaving(&mut self, safe: &CellSet) {
        let rows = self.pattern_of.par_chunks_mut(self.action_count).enumerate();
        rows.for_each(|(cell, row)| {
            for pattern in row {
                let mut successors = self.patterns.successors(*pattern, Cell(cell as u32));
                if !successors.all(|next| safe.contains(next)) {
                    *pattern = PatternId::UNSAFE;
                }
            }
        });
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    pub fn cell_count(&self) -> usize {
        self.grid.cell_count()
    }

    pub fn action_count(&self) -> usize {
        self.action_count
    }

    /// All actions, the most preferred first.
    pub fn actions(&self) -> impl Iterator<Item = Action> + use<> {
        (0..self.action_count as u32).map(Action)
    }

    #[inline]
    fn pattern(&self, cell: Cell, action: Action) -> PatternId {
        self.pattern_of[cell.index() * self.action_count + action.index()]
    }

    /// Whether a controller may enable the action in the cell. If so, it has a successor.
    #[inline]
    pub fn is_usable(&self, cell: Cell, action: Action) -> bool {
        self.pattern(cell, action).is_usable()
    }

    /// What the equations have against the pair, if the cell is safe.
    #[inline]
    pub fn blocked(&self, cell: Cell, action: Action) -> Option<Blocked> {
        self.pattern(cell, action).blocked()
    }

    /// Each successor once; none if the pair is not usable. The cell itself is left out if no run
    /// stays in it for ever. The corners of boxes come first, as a growing set covers them last.
    #[inline]
    pub fn successors(&self, cell: Cell, action: Action) -> impl Iterator<Item = Cell> + use<'_> {
        self.patterns.successors(self.pattern(cell, action), cell)
    }

    /// The first successor that is not one of `cells`.
    #[inline]
    pub fn successor_outside(&self, cell: Cell, action: Action, cells: &CellSet) -> Option<Cell> {
        self.successors(cell, action).find(|&next| !cells.contains(next))
    }

    /// Whether the pair is usable, and all its successors are among `cells`.
    #[inline]
    pub fn leads_into(&self, cell: Cell, action: Action, cells: &CellSet) -> bool {
        self.is_usable(cell, action) && self.successor_outside(cell, action, cells).is_none()
    }

    /// The variables that move strictly one way; none if the pair is not usable.
    #[inline]
    pub fn motion(&self, cell: Cell, action: Action) -> Motion {
        self.patterns.motion(self.pattern(cell, action))
    }
}
