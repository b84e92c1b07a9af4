//! The paper's source of transitions: mixed-integer linear programs, for each cell and action.
//!
//! The equations become a `program` of rows and clauses (`encode`). A `search` branches on its
//! integers and disjunctions, tightening the bounds of each `node`, and gathers the `image` of the
//! cell. HiGHS solves the linear relaxations (`lp`), but is never believed: each bound and each
//! "infeasible" is derived again from its multipliers, in interval arithmetic.

mod encode;
mod image;
mod lp;
mod node;
mod program;
mod search;

use quantloop_model::{Action, CellBox, CellSet, CodeRange, Problem};

use super::{Recorder, Source};
use crate::SynthError;
use program::Program;
use search::Search;

/// The cells of a tile share a solver, which starts each program from the basis of the last.
const TILE_CELLS: usize = 64;

pub(super) struct Milp<'a> {
    problem: &'a Problem,
    /// One for each action.
    programs: Vec<Program>,
    tiles: Vec<CellBox>,
}

impl<'a> Milp<'a> {
    /// The problem's design model is in discrete time.
    pub fn new(problem: &'a Problem) -> Result<Self, SynthError> {
        let programs = problem.actions().map(|action| encode::encode(problem, action));
        let mut tiles = Vec::new();
        cut(problem.grid.whole(), &mut tiles);
        Ok(Self { problem, programs: programs.collect::<Result<_, _>>()?, tiles })
    }
}

fn cut(block: CellBox, tiles: &mut Vec<CellBox>) {
    let longest = (0..block.len()).max_by_key(|&axis| block[axis].count());
    let Some(axis) = longest.filter(|_| volume(&block) > TILE_CELLS) else {
        return tiles.push(block);
    };
    let CodeRange { first, last } = block[axis];
    let middle = first.midpoint(last);
    for (first, last) in [(first, middle), (middle + 1, last)] {
        let mut half = block.clone();
        half[axis] = CodeRange { first, last };
        cut(half, tiles);
    }
}

fn volume(block: &[CodeRange]) -> usize {
    block.iter().map(|codes| codes.count()).product()
}

impl Source for Milp<'_> {
    fn tiles(&self) -> &[CellBox] {
        &self.tiles
    }

    fn record(
        &self,
        tile: &[CodeRange],
        action: Action,
        wanted: &CellSet,
        recorder: &mut Recorder,
    ) {
        let mut search = Search::new(self.problem, &self.programs[action.index()]);
        self.problem.grid.for_each_cell(tile, |cell, codes| {
            if wanted.contains(cell) {
                match search.image_of(codes) {
                    Ok(image) => image.record(cell, recorder),
                    Err(reason) => recorder.blocked(cell, reason),
                }
            }
        });
    }
}
