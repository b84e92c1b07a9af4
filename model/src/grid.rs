//! The quantisation of the state space into cells.

use smallvec::SmallVec;

use crate::number::{enclose, integer, to_f64};
use crate::{Domain, Interval, StateVar};

/// One item for each state variable, kept off the heap for the usual few.
pub type PerState<T> = SmallVec<[T; 4]>;

/// A quantised state. Cells are numbered with the first state variable varying fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(pub u32);

impl Cell {
    /// Its number.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The codes from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CodeRange {
    /// The least code.
    pub first: u16,
    /// The greatest code.
    pub last: u16,
}

impl CodeRange {
    /// One code.
    #[inline]
    pub fn single(code: u16) -> Self {
        Self { first: code, last: code }
    }

    /// The number of codes.
    #[inline]
    pub fn count(self) -> usize {
        usize::from(self.last - self.first) + 1
    }

    /// Whether `code` is one of them.
    #[inline]
    pub fn contains(self, code: u16) -> bool {
        self.first <= code && code <= self.last
    }
}

/// A box of cells.
pub type CellBox = PerState<CodeRange>;

/// The quantisation of one state variable. A cell of a real variable holds its lower edge but not
/// its upper one, except that the last cell holds both.
#[derive(Clone, Debug)]
pub struct Axis {
    discrete: bool,
    cells: u32,
    stride: u32,
    range: Interval,
    wrap: Option<Interval>,
    /// Enclosures of the lower end and of the cells to a unit.
    origin: Interval,
    density: Interval,
    /// Enclosures of the cells' edges, or of the values of a discrete variable.
    edges: Vec<Interval>,
}

impl Axis {
    fn new(state: &StateVar, stride: u32) -> Self {
        let discrete = state.domain != Domain::Real;
        let lo = &state.range.lo;
        let width = if discrete {
            integer(1)
        } else {
            (&state.range.hi - lo) / integer(state.cells.into())
        };
        // Left unreduced, the edges share a denominator and cost no greatest common divisor.
        let denominator = lo.denom() * width.denom();
        let (start, step) = (lo.numer() * width.denom(), width.numer() * lo.denom());
        let edge =
            |k: u32| enclose(&crate::Number::new_raw(&start + &step * k, denominator.clone()));
        Self {
            discrete,
            cells: state.cells,
            stride,
            range: state.range.nearest(),
            wrap: state.wrap.as_ref().map(|wrap| Interval::new(to_f64(&wrap.lo), to_f64(&wrap.hi))),
            origin: enclose(lo),
            density: enclose(&width.recip()),
            edges: (0..=state.cells).map(edge).collect(),
        }
    }

    /// The number of codes.
    #[inline]
    pub fn cells(&self) -> u32 {
        self.cells
    }

    /// All the codes.
    pub fn codes(&self) -> CodeRange {
        CodeRange { first: 0, last: (self.cells - 1) as u16 }
    }

    /// The number of bits in a code; zero for a single cell.
    pub fn bits(&self) -> u32 {
        self.cells.next_power_of_two().trailing_zeros()
    }

    /// By how much a cell's number grows when this variable's code grows by one.
    #[inline]
    pub fn stride(&self) -> u32 {
        self.stride
    }

    /// Whether the variable is an integer or a boolean.
    #[inline]
    pub fn is_discrete(&self) -> bool {
        self.discrete
    }

    /// The range, in the nearest doubles.
    #[inline]
    pub fn range(&self) -> Interval {
        self.range
    }

    /// The width of a cell, nearly; 1 for a discrete variable.
    #[inline]
    pub fn cell_width(&self) -> f64 {
        1.0 / self.density.lo
    }

    /// The ADC: the code of `value`, saturating at both ends.
    #[inline]
    pub fn quantise(&self, value: f64) -> u16 {
        let Interval { lo, hi } = self.range;
        let position = if self.discrete {
            (value - lo).round()
        } else {
            (value - lo) / (hi - lo) * f64::from(self.cells)
        };
        (position as u32).min(self.cells - 1) as u16
    }

    /// An angle outside its `wrap` interval brought back into it; any other value as it is.
    #[inline]
    pub fn wrap(&self, value: f64) -> f64 {
        match self.wrap {
            Some(turn) if !turn.contains(value) => {
                (turn.lo + (value - turn.lo).rem_euclid(turn.hi - turn.lo)).min(turn.hi)
            }
            _ => value,
        }
    }

    /// An enclosure of the values that have these codes.
    #[inline]
    pub fn bounds(&self, codes: CodeRange) -> Interval {
        let end = usize::from(codes.last) + usize::from(!self.discrete);
        Interval::new(self.edges[usize::from(codes.first)].lo, self.edges[end].hi)
    }

    /// Codes that include the exact code of every point of the finite `values`, saturating at both ends.
    #[inline]
    pub fn codes_meeting(&self, values: Interval) -> CodeRange {
        let top = (self.cells - 1) as usize;
        let guess = |value: f64| (((value - self.origin.lo) * self.density.lo) as usize).min(top);
        let (mut first, mut last) = (guess(values.lo), guess(values.hi));
        while first > 0 && values.lo < self.edges[first].hi {
            first -= 1;
        }
        while last < top && values.hi >= self.edges[last + 1].lo {
            last += 1;
        }
        if self.discrete && first < last && values.lo > self.edges[first].hi {
            first += 1;
        }
        CodeRange { first: first as u16, last: last as u16 }
    }
}

/// The cells of the state space; fewer than 2^32.
#[derive(Clone, Debug)]
pub struct Grid {
    axes: Vec<Axis>,
    cell_count: usize,
}

impl Grid {
    /// The caller has checked that the product of the `cells` is below 2^32.
    pub(crate) fn new(states: &[StateVar]) -> Self {
        let mut stride = 1;
        let mut axes = Vec::new();
        for state in states {
            axes.push(Axis::new(state, stride));
            stride *= state.cells;
        }
        Self { axes, cell_count: stride as usize }
    }

    /// One axis for each state variable.
    #[inline]
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The number of cells.
    #[inline]
    pub fn cell_count(&self) -> usize {
        self.cell_count
    }

    /// All cells, in order.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = Cell> + use<> {
        (0..self.cell_count as u32).map(Cell)
    }

    /// The box of all cells.
    pub fn whole(&self) -> CellBox {
        self.axes.iter().map(Axis::codes).collect()
    }

    /// The cell with these codes, which are in range.
    #[inline]
    pub fn cell(&self, codes: &[u16]) -> Cell {
        Cell(self.axes.iter().zip(codes).map(|(axis, &code)| axis.stride * u32::from(code)).sum())
    }

    /// The codes of a cell.
    #[inline]
    pub fn codes(&self, cell: Cell) -> PerState<u16> {
        self.axes.iter().map(|axis| (cell.0 / axis.stride % axis.cells) as u16).collect()
    }

    /// The cell in which the ADC puts a state.
    #[inline]
    pub fn quantise(&self, state: &[f64]) -> Cell {
        let parts = self.axes.iter().zip(state);
        Cell(parts.map(|(axis, &value)| axis.stride * u32::from(axis.quantise(value))).sum())
    }

    /// An enclosure of a cell.
    pub fn bounds(&self, cell: Cell) -> PerState<Interval> {
        let parts = self.axes.iter().zip(self.codes(cell));
        parts.map(|(axis, code)| axis.bounds(CodeRange::single(code))).collect()
    }

    /// An enclosure of a box of cells.
    pub fn box_bounds(&self, cells: &[CodeRange]) -> PerState<Interval> {
        self.axes.iter().zip(cells).map(|(axis, &codes)| axis.bounds(codes)).collect()
    }

    /// Visits the cells of a box in order, each with its codes.
    #[inline]
    pub fn for_each_cell(&self, cells: &[CodeRange], mut visit: impl FnMut(Cell, &[u16])) {
        let mut codes: PerState<u16> = cells.iter().map(|range| range.first).collect();
        let codes = &mut codes[..];
        let mut number = self.cell(codes).0;
        'cells: loop {
            visit(Cell(number), codes);
            for ((code, range), axis) in codes.iter_mut().zip(cells).zip(&self.axes) {
                if *code < range.last {
                    *code += 1;
                    number += axis.stride;
                    continue 'cells;
                }
                *code = range.first;
                number -= u32::from(range.last - range.first) * axis.stride;
            }
            return;
        }
    }
}

/// The two halves of a box of cells, cut across an axis on which it has several codes.
pub(crate) fn halves(cells: &[CodeRange], axis: usize) -> [CellBox; 2] {
    let (mut low, mut high) = (CellBox::from_slice(cells), CellBox::from_slice(cells));
    let middle = cells[axis].first.midpoint(cells[axis].last);
    low[axis].last = middle;
    high[axis].first = middle + 1;
    [low, high]
}
