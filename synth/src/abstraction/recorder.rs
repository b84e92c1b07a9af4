//! Collects what one action does in some cells, on one thread.

use quantloop_model::{Blocked, Cell, CodeRange, Grid};
use rustc_hash::FxHashMap;

use super::Motion;
use super::patterns::{Interner, Outline, PatternId};

/// Cells whose numbers are evenly spaced.
pub(super) struct Line {
    first: Cell,
    count: u32,
    stride: u32,
}

impl Line {
    #[inline]
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        (0..self.count).map(|place| Cell(self.first.0 + place * self.stride))
    }
}

/// Takes down the transitions that a [`Source`](super::Source) finds.
pub(crate) struct Recorder<'a> {
    grid: &'a Grid,
    /// The different outlines, numbered as they came.
    numbers: FxHashMap<Outline, u32>,
    lines: Vec<(Line, u32)>,
    present: Outline,
    previous: Outline,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(grid: &'a Grid) -> Self {
        let (present, previous) = Default::default();
        Self { grid, numbers: FxHashMap::default(), lines: Vec::new(), present, previous }
    }

    /// The successors of `cell` lie in `boxes`, which may overlap; there is at least one. The
    /// self-loop is `transient` if no run stays in the cell for ever.
    #[inline]
    pub fn step<'b>(
        &mut self,
        cell: Cell,
        boxes: impl Iterator<Item = &'b [CodeRange]>,
        motion: Motion,
        transient: bool,
    ) {
        let words = &mut self.present.shape.boxes;
        words.clear();
        let mut origin = None;
        for sides in boxes {
            let parts = sides.iter().zip(self.grid.axes());
            let corner: u32 = parts.map(|(side, axis)| u32::from(side.first) * axis.stride()).sum();
            words.push(corner.wrapping_sub(*origin.get_or_insert(corner)));
            words.extend(sides.iter().map(|side| u32::from(side.last - side.first)));
        }
        let Some(origin) = origin else { return self.blocked(cell, Blocked::NoSuccessor) };
        self.present.shape.hole = transient.then_some(cell.0.wrapping_sub(origin));
        self.present.offset = origin.wrapping_sub(cell.0);
        self.present.motion = motion;
        self.present.blocked = None;
        self.keep(cell);
    }

    /// The action cannot be used in `cell`.
    pub fn blocked(&mut self, cell: Cell, reason: Blocked) {
        self.present = Outline { blocked: Some(reason), ..Outline::default() };
        self.keep(cell);
    }

    /// What was last recorded holds, shifted, for `count` cells in all, `stride` apart.
    #[inline]
    pub fn extend_last(&mut self, count: u32, stride: u32) {
        if let Some((line, _)) = self.lines.last_mut() {
            (line.count, line.stride) = (count, stride);
        }
    }

    #[inline]
    fn keep(&mut self, cell: Cell) {
        let number = match self.lines.last() {
            // Neighbours mostly agree, which saves the look-up.
            Some(&(_, number)) if self.present == self.previous => number,
            _ => self.numbers.get(&self.present).copied().unwrap_or_else(|| {
                let number = self.numbers.len() as u32;
                self.numbers.insert(self.present.clone(), number);
                number
            }),
        };
        std::mem::swap(&mut self.present, &mut self.previous);
        self.lines.push((Line { first: cell, count: 1, stride: 1 }, number));
    }

    pub(super) fn finish(
        self,
        interner: &mut Interner,
    ) -> impl Iterator<Item = (Line, PatternId)> + use<> {
        let mut ids = vec![PatternId::UNSAFE; self.numbers.len()];
        for (outline, number) in self.numbers {
            ids[number as usize] = interner.intern(outline);
        }
        self.lines.into_iter().map(move |(line, number)| (line, ids[number as usize]))
    }
}
