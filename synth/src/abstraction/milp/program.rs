//! The equations under one action, as columns, rows and clauses.
//!
//! Each linear form that the equations compare with a number has a column, and a row that defines
//! it. So the rows always hold, and the clauses only bound columns: no big-M constant is needed.
//!
//! In this engine an interval's end is NaN where there is no bound.

use quantloop_model::{Interval, Number, Range};

/// A variable of a [`Program`]. The first ones are the present state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Column(pub usize);

/// A column's part in a row.
pub(super) struct Term {
    pub column: Column,
    /// Enclose a number other than zero, and its inverse.
    pub coefficient: Interval,
    pub inverse: Interval,
}

/// A set of the three sides of a threshold: below it, at it and above it. Intervals are closed,
/// so only these tell that `x < 0` and `x >= 0` exclude each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Sides(pub u8);

impl Sides {
    pub const BELOW: Self = Self(1);
    pub const AT: Self = Self(2);
    pub const ABOVE: Self = Self(4);
    pub const ALL: Self = Self(7);

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A comparison of a column with a number.
pub(super) struct Atom {
    pub column: Column,
    /// Encloses the values that satisfy it.
    pub values: Interval,
    /// The same for all comparisons of this column with this number.
    pub threshold: usize,
    pub sides: Sides,
}

pub(super) enum Clause {
    Atom(Atom),
    All(Vec<Clause>),
    Any(Vec<Clause>),
}

/// The columns that say what becomes of a state variable, after wrapping.
#[derive(Clone, Copy)]
pub(super) struct Output {
    pub next: Column,
    pub change: Column,
}

#[derive(Default)]
pub(super) struct Program {
    /// For each column its bounds, and whether it is an integer.
    pub bounds: Vec<Interval>,
    pub whole: Vec<bool>,
    /// Each sums to zero, and has no coefficient above 1 in magnitude.
    pub rows: Vec<Vec<Term>>,
    pub clauses: Vec<Clause>,
    pub threshold_count: usize,
    pub outputs: Vec<Output>,
}

/// The tightest interval of doubles around a number.
pub(super) fn enclose(number: &Number) -> Interval {
    Range { lo: number.clone(), hi: number.clone() }.enclosure()
}
