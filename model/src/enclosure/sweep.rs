//! Visiting the steps of many cells.

use super::runs::{Move, Rows, Run, Separable};
use super::step::Sampler;
use super::{Blocked, Step};
use crate::grid::halves;
use crate::{Cell, CellBox, CodeRange, Grid, Interval, PerState};

/// Tiles are small enough to spread over threads, and large enough for their cells to share work.
const TILE_CELLS: std::ops::RangeInclusive<usize> = 64..=16_384;
const FEWEST_TILES: usize = 16;

/// Cuts the grid into boxes, keeping whole the axes that the dynamics do not depend on.
pub(super) fn tiles(grid: &Grid, matters: &[bool]) -> Vec<CellBox> {
    let most = (grid.cell_count() / FEWEST_TILES).clamp(*TILE_CELLS.start(), *TILE_CELLS.end());
    let (mut open, mut tiles) = (vec![grid.whole()], Vec::new());
    while let Some(block) = open.pop() {
        let small = block.iter().map(|codes| codes.count()).product::<usize>() <= most;
        match axis_to_cut(&block, matters).filter(|_| !small) {
            Some(axis) => open.extend(halves(&block, axis).into_iter().rev()),
            None => tiles.push(block),
        }
    }
    tiles
}

/// The longest axis that matters, or else the longest; none for a single cell.
pub(super) fn axis_to_cut(block: &[CodeRange], matters: &[bool]) -> Option<usize> {
    let divisible = (0..block.len()).filter(|&axis| block[axis].count() > 1);
    divisible.max_by_key(|&axis| (matters[axis], block[axis].count()))
}

/// What the caller wants to hear of each cell.
pub(super) enum Visitor<'a> {
    Steps(&'a mut dyn FnMut(Cell, Result<&Step, Blocked>)),
    Runs(&'a mut dyn FnMut(Run)),
}

/// Adds the pieces of the step from a cell's states.
type Fill<'a> = dyn FnMut(&[Interval], &mut Step) -> Result<(), Blocked> + 'a;

/// A walk over the wanted cells of a tile.
pub(super) struct Sweep<'a> {
    pub sampler: &'a Sampler,
    wanted: &'a dyn Fn(Cell) -> bool,
    visitor: Visitor<'a>,
    step: Step,
    boxes: Vec<CodeRange>,
}

impl<'a> Sweep<'a> {
    pub fn new(
        sampler: &'a Sampler,
        wanted: &'a dyn Fn(Cell) -> bool,
        visitor: Visitor<'a>,
    ) -> Self {
        Self { sampler, wanted, visitor, step: Step::default(), boxes: Vec::new() }
    }

    pub fn wants_any(&self, block: &[CodeRange]) -> bool {
        let grid = &self.sampler.grid;
        let corner: PerState<u16> = block.iter().map(|codes| codes.first).collect();
        let mut any = (self.wanted)(grid.cell(&corner));
        if !any {
            grid.for_each_cell(block, |cell, _| any = any || (self.wanted)(cell));
        }
        any
    }

    /// Visits the wanted cells of a block. Where `separable` describes the same step as `fill`, runs
    /// are taken from it.
    pub fn visit(
        &mut self,
        block: &[CodeRange],
        separable: Option<&dyn Separable>,
        fill: &mut Fill,
    ) {
        let sampler = self.sampler;
        let rows = separable.and_then(|step| match self.visitor {
            Visitor::Runs(_) => Rows::new(step, sampler, block),
            Visitor::Steps(_) => None,
        });
        let (Some(mut rows), Visitor::Runs(visit)) = (rows, &mut self.visitor) else {
            return sampler
                .grid
                .for_each_cell(block, |cell, codes| self.visit_cell(cell, codes, fill));
        };
        let (mut starts, mut unclear) = (CellBox::from_slice(block), Vec::new());
        starts[rows.axis].last = starts[rows.axis].first;
        sampler.grid.for_each_cell(&starts, |_, start| rows.row(start, visit, &mut unclear));
        for cell in unclear {
            self.visit_cell(cell, &sampler.grid.codes(cell), fill);
        }
    }

    fn visit_cell(&mut self, cell: Cell, codes: &[u16], fill: &mut Fill) {
        if !(self.wanted)(cell) {
            return;
        }
        let mut from = PerState::from_elem(Interval::ZERO, codes.len());
        for (axis, (value, &code)) in from.iter_mut().zip(codes).enumerate() {
            *value = self.sampler.values_of(axis, CodeRange::single(code));
        }
        let outcome = self.step.refill(|step| fill(&from, step));
        self.step.relate_to(codes, self.sampler);
        match &mut self.visitor {
            Visitor::Steps(visit) => visit(cell, outcome.map(|()| &self.step)),
            Visitor::Runs(visit) => {
                let outcome = outcome.map(|()| Move::of(&self.step, codes.len(), &mut self.boxes));
                visit(Run { first: cell, count: 1, stride: 1, outcome });
            }
        }
    }
}
