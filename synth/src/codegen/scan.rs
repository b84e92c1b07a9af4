//! Reads a function of the cells into a diagram.

use quantloop_model::{Cell, Grid};

use super::action_sets::SetId;
use super::diagram::{Edge, Level};
use super::order::StateBit;
use super::requirements::{ANYTHING, Requirements, one_of};

/// The last levels are read a tile at a time, since most tiles hold one value.
const TILE_LEVELS: usize = 6;

struct Scan<'a, F> {
    requirements: &'a mut Requirements,
    grid: &'a Grid,
    bits: &'a [StateBit],
    set_of: F,
    /// By how much the number of each cell of a tile exceeds that of the first.
    tile: Vec<u32>,
    /// The codes, with the bits of the levels yet to come clear.
    codes: Vec<u32>,
}

/// The requirement to choose from `set_of(cell)` in every cell. It asks nothing of codes out of range.
pub(super) fn scan(
    requirements: &mut Requirements,
    grid: &Grid,
    bits: &[StateBit],
    set_of: impl Fn(Cell) -> SetId,
) -> Edge {
    let mut tile = vec![0];
    for &bit in bits.iter().rev().take(TILE_LEVELS) {
        let upper: Vec<_> =
            tile.iter().map(|offset| step(grid, bit).wrapping_add(*offset)).collect();
        tile.extend(upper);
    }
    let codes = vec![0; grid.axes().len()];
    Scan { requirements, grid, bits, set_of, tile, codes }.block(0, Cell(0))
}

/// By how much setting a bit raises a cell's number.
fn step(grid: &Grid, bit: StateBit) -> u32 {
    grid.axes()[bit.state].stride() << bit.place
}

impl<F: Fn(Cell) -> SetId> Scan<'_, F> {
    /// The block of cells that agree with `first` in the bits before `level`.
    fn block(&mut self, level: Level, first: Cell) -> Edge {
        let rest = &self.bits[level..];
        let in_range = |bit: &StateBit, span: u32| {
            self.codes[bit.state] + (span << bit.place) <= self.grid.axes()[bit.state].cells()
        };
        if rest.len() <= TILE_LEVELS && rest.iter().all(|bit| in_range(bit, 2)) {
            return self.tile(level, first);
        }
        let bit = rest[0];
        let low = self.block(level + 1, first);
        self.codes[bit.state] += 1 << bit.place;
        let high = if self.codes[bit.state] < self.grid.axes()[bit.state].cells() {
            self.block(level + 1, Cell(first.0 + step(self.grid, bit)))
        } else {
            ANYTHING
        };
        self.codes[bit.state] -= 1 << bit.place;
        self.requirements.branch(level, [low, high])
    }

    fn tile(&mut self, top: Level, first: Cell) -> Edge {
        let offsets = &self.tile[..1 << (self.bits.len() - top)];
        let read = |offset: &u32| one_of((self.set_of)(Cell(first.0 + offset)));
        let corner = read(&0);
        if offsets.iter().all(|offset| read(offset) == corner) {
            return corner;
        }
        let mut edges = [ANYTHING; 1 << TILE_LEVELS];
        for (edge, offset) in edges.iter_mut().zip(offsets) {
            *edge = read(offset);
        }
        for level in (top..self.bits.len()).rev() {
            for pair in 0..1 << (level - top) {
                edges[pair] =
                    self.requirements.branch(level, [edges[2 * pair], edges[2 * pair + 1]]);
            }
        }
        edges[0]
    }
}
