//! Sets of cells.

use crate::Cell;

/// A set of cells, one bit each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellSet {
    words: Vec<u64>,
}

impl CellSet {
    /// The empty set, with room for the cells numbered below `cell_count`.
    pub fn new(cell_count: usize) -> Self {
        Self { words: vec![0; cell_count.div_ceil(64)] }
    }

    /// The cells numbered below `cell_count` that pass `test`.
    pub fn from_fn(cell_count: usize, mut test: impl FnMut(Cell) -> bool) -> Self {
        let mut set = Self::new(cell_count);
        for cell in (0..cell_count as u32).map(Cell).filter(|&cell| test(cell)) {
            set.insert(cell);
        }
        set
    }

    /// Whether `cell` is a member.
    #[inline]
    pub fn contains(&self, cell: Cell) -> bool {
        self.words[cell.index() / 64] >> (cell.0 % 64) & 1 == 1
    }

    /// Adds `cell`; true if it is new.
    #[inline]
    pub fn insert(&mut self, cell: Cell) -> bool {
        let new = !self.contains(cell);
        self.words[cell.index() / 64] |= 1 << (cell.0 % 64);
        new
    }

    /// Takes `cell` out; true if it was a member.
    #[inline]
    pub fn remove(&mut self, cell: Cell) -> bool {
        let was_member = self.contains(cell);
        self.words[cell.index() / 64] &= !(1 << (cell.0 % 64));
        was_member
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether it has no member.
    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// The members in order.
    pub fn iter(&self) -> impl Iterator<Item = Cell> + '_ {
        self.words.iter().zip(0_u32..).flat_map(|(&word, place)| {
            let nonzero = |bits: u64| (bits != 0).then_some(bits);
            std::iter::successors(nonzero(word), move |bits| nonzero(bits & (bits - 1)))
                .map(move |bits| Cell(place * 64 + bits.trailing_zeros()))
        })
    }

    /// The cells in both sets.
    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a & b)
    }

    /// The cells in either set.
    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a | b)
    }

    /// The cells that are not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }

    fn combine(&self, other: &Self, op: impl Fn(u64, u64) -> u64) -> Self {
        Self { words: self.words.iter().zip(&other.words).map(|(&a, &b)| op(a, b)).collect() }
    }
}
