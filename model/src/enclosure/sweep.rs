//! Visiting the steps of many cells.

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

type Visitor<'a> = dyn FnMut(Cell, Result<&Step, Blocked>) + 'a;

/// A walk over the wanted cells of a tile.
pub(super) struct Sweep<'a> {
    pub sampler: &'a Sampler,
    wanted: &'a dyn Fn(Cell) -> bool,
    visit: &'a mut Visitor<'a>,
    step: Step,
}

impl<'a> Sweep<'a> {
    pub fn new(
        sampler: &'a Sampler,
        wanted: &'a dyn Fn(Cell) -> bool,
        visit: &'a mut Visitor<'a>,
    ) -> Self {
        Self { sampler, wanted, visit, step: Step::default() }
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

    /// Visits each wanted cell of the block with the pieces that `fill` adds for its states.
    #[inline]
    pub fn each_cell(
        &mut self,
        block: &[CodeRange],
        mut fill: impl FnMut(&[Interval], &mut Step) -> Result<(), Blocked>,
    ) {
        let Self { sampler, wanted, visit, step } = self;
        let mut from = PerState::from_elem(Interval::ZERO, block.len());
        let from = &mut from[..];
        sampler.grid.for_each_cell(block, |cell, codes| {
            if !wanted(cell) {
                return;
            }
            for (axis, (value, &code)) in from.iter_mut().zip(codes).enumerate() {
                *value = sampler.values_of(axis, CodeRange::single(code));
            }
            let outcome = step.refill(|step| fill(from, step));
            step.relate_to(codes, sampler);
            visit(cell, outcome.map(|()| &*step));
        });
    }
}
