//! Sets of successors relative to a cell, each stored once.
//!
//! An offset is a difference of cell numbers, modulo 2^32. A pattern is a shape and the offset at
//! which it is placed, so that a plant that contracts does not need a new shape for every cell.

use std::cmp::Reverse;

use quantloop_model::{Blocked, Cell, CellBox, CodeRange, Grid};
use rustc_hash::FxHashMap;

use super::Motion;

/// Names a pattern, or the reason why a pair has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PatternId(u32);

impl PatternId {
    /// The cell, or one of its successors, is not safe.
    pub const UNSAFE: Self = Self(0);
    const LEAVES_RANGE: Self = Self(1);
    const NO_SUCCESSOR: Self = Self(2);
    const NO_ENCLOSURE: Self = Self(3);
    const FIRST_USABLE: u32 = 4;

    fn of(reason: Blocked) -> Self {
        match reason {
            Blocked::LeavesRange => Self::LEAVES_RANGE,
            Blocked::NoSuccessor => Self::NO_SUCCESSOR,
            _ => Self::NO_ENCLOSURE,
        }
    }

    #[inline]
    pub fn is_usable(self) -> bool {
        self.0 >= Self::FIRST_USABLE
    }

    #[inline]
    pub fn blocked(self) -> Option<Blocked> {
        match self {
            Self::LEAVES_RANGE => Some(Blocked::LeavesRange),
            Self::NO_SUCCESSOR => Some(Blocked::NoSuccessor),
            Self::NO_ENCLOSURE => Some(Blocked::NoEnclosure),
            _ => None,
        }
    }
}

/// A union of boxes, perhaps less one cell.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    /// For each box, the offset of its lowest corner and then its last code less its first on each axis.
    pub boxes: Vec<u32>,
    /// The offset of a dropped self-loop.
    pub hole: Option<u32>,
}

/// What a pair does, in a form that is quick to make and to compare.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Outline {
    /// If there is a reason, the rest is empty.
    pub blocked: Option<Blocked>,
    pub offset: u32,
    pub shape: Shape,
    pub motion: Motion,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Pattern {
    offset: u32,
    /// Where the cells of the shape begin and end in [`Patterns::offsets`].
    shape: (usize, usize),
    motion: Motion,
}

pub(super) struct Patterns {
    patterns: Vec<Pattern>,
    offsets: Vec<u32>,
}

impl Patterns {
    #[inline]
    pub fn successors(&self, id: PatternId, cell: Cell) -> impl Iterator<Item = Cell> + use<'_> {
        let Pattern { offset, shape: (start, end), .. } = self.patterns[id.0 as usize];
        let origin = cell.0.wrapping_add(offset);
        self.offsets[start..end].iter().map(move |&offset| Cell(origin.wrapping_add(offset)))
    }

    #[inline]
    pub fn motion(&self, id: PatternId) -> Motion {
        self.patterns[id.0 as usize].motion
    }
}

/// [`Patterns`] in the making.
pub(super) struct Interner<'a> {
    grid: &'a Grid,
    made: Patterns,
    shapes: FxHashMap<Shape, (usize, usize)>,
    ids: FxHashMap<Pattern, PatternId>,
}

impl<'a> Interner<'a> {
    pub fn new(grid: &'a Grid) -> Self {
        let patterns = vec![Pattern::default(); PatternId::FIRST_USABLE as usize];
        let made = Patterns { patterns, offsets: Vec::new() };
        Self { grid, made, shapes: FxHashMap::default(), ids: FxHashMap::default() }
    }

    pub fn intern(&mut self, outline: Outline) -> PatternId {
        if let Some(reason) = outline.blocked {
            return PatternId::of(reason);
        }
        let Patterns { patterns, offsets } = &mut self.made;
        let shape = *self.shapes.entry(outline.shape).or_insert_with_key(|shape| {
            let start = offsets.len();
            offsets.extend(cells_of(shape, self.grid));
            (start, offsets.len())
        });
        let pattern = Pattern { offset: outline.offset, shape, motion: outline.motion };
        *self.ids.entry(pattern).or_insert_with(|| {
            patterns.push(pattern);
            PatternId(patterns.len() as u32 - 1)
        })
    }

    pub fn finish(self) -> Patterns {
        self.made
    }
}

/// The offsets of a shape's cells: corners, then edges, and so on inwards.
fn cells_of(shape: &Shape, grid: &Grid) -> impl Iterator<Item = u32> + use<> {
    let mut cells = Vec::new();
    for words in shape.boxes.chunks(1 + grid.axes().len()) {
        let sides: CellBox =
            words[1..].iter().map(|&last| CodeRange { first: 0, last: last as u16 }).collect();
        grid.for_each_cell(&sides, |cell, codes| {
            let ends =
                codes.iter().zip(&sides).filter(|(code, side)| [0, side.last].contains(code));
            cells.push((words[0].wrapping_add(cell.0), Reverse(ends.count())));
        });
    }
    cells.sort_unstable();
    cells.dedup_by_key(|&mut (offset, _)| offset);
    // A usable pair needs a successor, so a self-loop stays if it is the only one.
    if cells.len() > 1 {
        cells.retain(|&(offset, _)| Some(offset) != shape.hole);
    }
    cells.sort_by_key(|&(_, ends)| ends);
    cells.into_iter().map(|(offset, _)| offset)
}
