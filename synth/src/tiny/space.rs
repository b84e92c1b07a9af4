//! Cells as points with one bit for each level of a diagram, and cubes of such points.

use quantloop_model::{Cell, CellSet, Grid};

use crate::BitOrder;
use crate::codegen::{Function, Level};

/// The codes of all variables, side by side. Some may be out of range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Point(u64);

/// The points that agree with `value` in all but the `free` bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cube {
    value: u64,
    free: u64,
}

impl Cube {
    /// The part of both cubes, which do not fix the same bit.
    #[inline]
    pub fn meet(self, other: Self) -> Self {
        Self { value: self.value | other.value, free: self.free & other.free }
    }

    pub fn volume(self) -> u64 {
        1 << self.free.count_ones()
    }

    /// The point whose free bits are those of `noise`.
    pub fn point(self, noise: u64) -> Point {
        Point(self.value | noise & self.free)
    }

    #[inline]
    pub fn points(self) -> impl Iterator<Item = Point> {
        let next = move |&bits: &u64| (bits != self.free).then(|| bits.wrapping_sub(self.free));
        std::iter::successors(Some(0), move |bits| next(bits).map(|bits| bits & self.free))
            .map(move |bits| self.point(bits))
    }
}

/// Where a variable's code lies in a point.
struct Field {
    shift: u32,
    mask: u64,
    cells: u32,
    stride: u32,
}

/// A grid under one order of its bits.
pub(super) struct Space<'a> {
    pub grid: &'a Grid,
    pub order: BitOrder,
    fields: Vec<Field>,
    /// For each level, its bit of a point.
    bits: Vec<u64>,
}

impl<'a> Space<'a> {
    pub fn new(grid: &'a Grid, order: &BitOrder) -> Self {
        let fields = grid.axes().iter().scan(0, |next, axis| {
            let shift = std::mem::replace(next, *next + axis.bits());
            let mask = (1 << axis.bits()) - 1;
            Some(Field { shift, mask, cells: axis.cells(), stride: axis.stride() })
        });
        let fields: Vec<_> = fields.collect();
        let bits = order.0.iter().map(|bit| 1 << (fields[bit.state].shift + bit.place)).collect();
        Self { grid, order: order.clone(), fields, bits }
    }

    /// A small function that is 1 in the cells of `must`, and 0 outside those of `may`.
    pub fn indicator(&self, must: &CellSet, may: &CellSet) -> Function {
        Function::indicator(self.grid, &self.order, must, may)
    }

    pub fn levels(&self) -> usize {
        self.bits.len()
    }

    pub fn whole(&self) -> Cube {
        Cube { value: 0, free: (1 << self.levels()) - 1 }
    }

    /// The half of `cube` in which the bit of `level` is clear (side 0) or set (side 1).
    #[inline]
    pub fn half(&self, cube: Cube, level: Level, side: usize) -> Cube {
        let bit = self.bits[level];
        Cube { value: cube.value | (bit * side as u64), free: cube.free & !bit }
    }

    #[inline]
    pub fn side(&self, point: Point, level: Level) -> usize {
        usize::from(point.0 & self.bits[level] != 0)
    }

    /// None if a code is out of range.
    #[inline]
    pub fn cell(&self, point: Point) -> Option<Cell> {
        self.fields.iter().try_fold(Cell(0), |cell, field| {
            let code = (point.0 >> field.shift & field.mask) as u32;
            (code < field.cells).then(|| Cell(cell.0 + code * field.stride))
        })
    }

    #[inline]
    pub fn cells(&self, cube: Cube) -> impl Iterator<Item = Cell> {
        cube.points().filter_map(|point| self.cell(point))
    }

    /// The points whose codes differ from those of `cell` only in the last so many `bits`.
    pub fn block(&self, cell: Cell, bits: u32) -> Cube {
        let low = |field: &Field| (field.mask & ((1 << bits) - 1)) << field.shift;
        let free = self.fields.iter().map(low).sum::<u64>();
        Cube { value: self.point(cell).0 & !free, free }
    }

    pub fn point(&self, cell: Cell) -> Point {
        let part = |field: &Field| u64::from(cell.0 / field.stride % field.cells) << field.shift;
        Point(self.fields.iter().map(part).sum())
    }
}
