//! The steps of a whole row of cells at once, for an abstraction, which needs only cells and signs.
//!
//! Where every output is a sum of a part that depends on one axis and a part that does not, the first
//! is tabulated once for a block and the second computed once a row. A cell then costs a few
//! additions, and neighbours that move alike are reported together. Cells too close to call are left
//! to the general path.

use super::step::{AxisLimits, Sampler};
use super::{Blocked, Step};
use crate::{Cell, CellBox, CodeRange, Interval, PerState};

/// In cells: far more than the rounding of any sum here or in the general path, so a run's boxes hold
/// the general path's too.
const MARGIN: f64 = 1e-7;
/// In cells: parts larger than this could round by more than the margin.
const LARGEST_PART: f64 = 1e6;

/// Cells in a line that move alike: each one's successors are the first one's, shifted as it is.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Run<'a> {
    /// The first cell.
    pub first: Cell,
    /// The number of cells.
    pub count: u32,
    /// By how much each cell's number exceeds the last one's.
    pub stride: u32,
    /// What the first cell does.
    pub outcome: Result<Move<'a>, Blocked>,
}

/// A [`Step`] from a cell, less its real numbers. Bit `i` of a mask stands for state variable `i`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Move<'a> {
    /// The successors: boxes laid end to end, each with one range for every axis.
    pub boxes: &'a [CodeRange],
    /// The variables that strictly rise.
    pub rising: u64,
    /// The variables that strictly fall.
    pub falling: u64,
    /// As [`Step::self_loop_is_transient`].
    pub transient: bool,
}

impl<'a> Move<'a> {
    pub(super) fn of(step: &Step, axes: usize, boxes: &'a mut Vec<CodeRange>) -> Self {
        boxes.clear();
        boxes.extend(step.pieces().iter().flat_map(|piece| piece.cells.iter().copied()));
        let (mut rising, mut falling) = (0, 0);
        for axis in 0..axes {
            let change = step.change(axis);
            rising |= u64::from(change.lo > 0.0).unbounded_shl(axis as u32);
            falling |= u64::from(change.hi < 0.0).unbounded_shl(axis as u32);
        }
        Self { boxes, rising, falling, transient: step.self_loop_is_transient() }
    }
}

/// A part of one output: of its next value, and of its change.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub next: Interval,
    pub change: Interval,
}

/// A step whose every output is `along(x[axis]) + across(the other variables)`.
pub(super) trait Separable {
    fn splits_along(&self, axis: usize) -> bool;
    fn along(&self, output: usize, axis: usize, states: &[Interval]) -> Part;
    fn across(&self, output: usize, axis: usize, states: &[Interval]) -> Part;
}

/// What one variable does from one cell, relative to that cell: offsets of the first and last code,
/// and flags. One word, so that neighbours are quick to compare.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Shift(u64);

impl Shift {
    const RISING: u64 = 1;
    const FALLING: u64 = 2;
    const STILL: u64 = 4;
    const LEAVES_RANGE: Self = Self(8);
    const UNCLEAR: Self = Self(16);
    const BIAS: i32 = 1 << 20;

    fn new(first: i32, last: i32, flags: u64) -> Self {
        Self(((first + Self::BIAS) as u64) << 8 | ((last + Self::BIAS) as u64) << 32 | flags)
    }

    fn codes(self, own: u16) -> CodeRange {
        let code = |field: u64| (i32::from(own) + (field & 0xff_ffff) as i32 - Self::BIAS) as u16;
        CodeRange { first: code(self.0 >> 8), last: code(self.0 >> 32) }
    }
}

/// One variable's limits, in cells from the lower end of its range.
struct Scale {
    density: f64,
    origin: f64,
    cells: f64,
    noise: f64,
    wrap: Option<Interval>,
}

impl Scale {
    fn new(axis: &crate::Axis, limits: &AxisLimits) -> Self {
        let (density, origin) = (1.0 / axis.cell_width(), axis.range().lo);
        let position = |value: f64| (value - origin) * density;
        let wrap = limits
            .wrap
            .as_ref()
            .map(|wrap| Interval::new(position(wrap.inner.lo), position(wrap.inner.hi)));
        Self { density, origin, cells: axis.cells().into(), noise: limits.noise * density, wrap }
    }

    /// NaN unless it is small enough to trust.
    fn in_cells(&self, part: Part, origin: f64) -> Part {
        let scale = |value: Interval, origin: f64| {
            let trusted = (value.magnitude() + self.origin.abs()) * self.density < LARGEST_PART;
            let scaled = Interval::new(
                (value.lo - origin) * self.density,
                (value.hi - origin) * self.density,
            );
            if trusted { scaled } else { Interval::UNDEFINED }
        };
        Part { next: scale(part.next, origin), change: scale(part.change, 0.0) }
    }

    #[inline]
    fn shift(&self, a: &Part, b: &Part, own: i32) -> Shift {
        let (mut lo, mut hi) = (a.next.lo + b.next.lo - MARGIN, a.next.hi + b.next.hi + MARGIN);
        let (mut least, mut most) = (a.change.lo + b.change.lo, a.change.hi + b.change.hi);
        if let Some(wrap) = self.wrap.filter(|wrap| !(wrap.lo < lo && hi < wrap.hi)) {
            let turn = if lo > wrap.hi { wrap.lo - wrap.hi } else { wrap.hi - wrap.lo };
            (lo, hi, least, most) = (lo + turn, hi + turn, least + turn, most + turn);
            if !(wrap.lo < lo && hi < wrap.hi) {
                return Shift::UNCLEAR;
            }
        } else if [a.change, b.change] == [Interval::ZERO; 2] && self.noise == 0.0 {
            return Shift::new(0, 0, Shift::STILL);
        }
        if !(least.abs() > MARGIN && most.abs() > MARGIN && lo <= hi) {
            return Shift::UNCLEAR;
        }
        if (lo < 0.0 && least < 0.0) || (hi > self.cells && most > 0.0) {
            let clearly = (lo < -2.0 * MARGIN && least < 0.0)
                || (hi > self.cells + 2.0 * MARGIN && most > 0.0);
            return if clearly { Shift::LEAVES_RANGE } else { Shift::UNCLEAR };
        }
        let code = |position: f64| (position as i32).clamp(0, self.cells as i32 - 1) - own;
        let flags = if least > 0.0 { Shift::RISING } else { 0 }
            | if most < 0.0 { Shift::FALLING } else { 0 };
        Shift::new(code(lo - self.noise), code(hi + self.noise), flags)
    }
}

/// The tables of one block.
pub(super) struct Rows<'a> {
    step: &'a dyn Separable,
    sampler: &'a Sampler,
    pub axis: usize,
    codes: CodeRange,
    scales: PerState<Scale>,
    /// Output by output, then code by code.
    along: Vec<Part>,
    /// Code by code, then output by output.
    shifts: Vec<Shift>,
}

impl<'a> Rows<'a> {
    /// Rows shorter than this do not repay their tables.
    const SHORTEST: usize = 4;

    pub fn new(step: &'a dyn Separable, sampler: &'a Sampler, block: &[CodeRange]) -> Option<Self> {
        let axes = sampler.grid.axes();
        if axes.len() > 64 || axes.iter().any(crate::Axis::is_discrete) {
            return None;
        }
        let usable =
            |&axis: &usize| block[axis].count() >= Self::SHORTEST && step.splits_along(axis);
        // On a tie the first axis, whose cells lie side by side in memory.
        let axis = (0..axes.len()).rev().filter(usable).max_by_key(|&axis| block[axis].count())?;
        let codes = block[axis];
        let scales: PerState<Scale> =
            axes.iter().zip(&sampler.axes).map(|(axis, limits)| Scale::new(axis, limits)).collect();
        let mut states = sampler.states_of(block);
        let mut along = Vec::with_capacity(axes.len() * codes.count());
        for (output, scale) in scales.iter().enumerate() {
            for code in codes.first..=codes.last {
                states[axis] = sampler.values_of(axis, CodeRange::single(code));
                along.push(scale.in_cells(step.along(output, axis, &states), 0.0));
            }
        }
        Some(Self {
            step,
            sampler,
            axis,
            codes,
            scales,
            shifts: vec![Shift::UNCLEAR; along.len()],
            along,
        })
    }

    /// Reports the runs of the row that begins at `start`, and adds the cells that it leaves out to `unclear`.
    pub fn row(&mut self, start: &[u16], visit: &mut dyn FnMut(Run), unclear: &mut Vec<Cell>) {
        let n = start.len();
        let states = self
            .sampler
            .states_of(&start.iter().copied().map(CodeRange::single).collect::<CellBox>());
        for (output, (scale, along)) in
            self.scales.iter().zip(self.along.chunks(self.codes.count())).enumerate()
        {
            let across = scale.in_cells(self.step.across(output, self.axis, &states), scale.origin);
            let (own, pace) = (i32::from(start[output]), i32::from(output == self.axis));
            for (place, (along, shifts)) in
                along.iter().zip(self.shifts.chunks_exact_mut(n)).enumerate()
            {
                shifts[output] = scale.shift(along, &across, own + pace * place as i32);
            }
        }
        let stride = self.sampler.grid.axes()[self.axis].stride();
        let (origin, mut codes) = (self.sampler.grid.cell(start).0, PerState::from_slice(start));
        let mut boxes = CellBox::from_elem(CodeRange::single(0), n);
        let (mut place, length) = (0, self.codes.count());
        while place < length {
            let shifts = &self.shifts[place * n..][..n];
            let alike = self.shifts[place * n..]
                .iter()
                .zip(&self.shifts[(place + 1) * n..])
                .take_while(|(a, b)| a == b)
                .count();
            let (first, count) = (Cell(origin + place as u32 * stride), (1 + alike / n) as u32);
            codes[self.axis] = self.codes.first + place as u16;
            match outcome(shifts, &codes, &mut boxes) {
                Some(outcome) => visit(Run { first, count, stride, outcome }),
                None => unclear.extend((0..count).map(|k| Cell(first.0 + k * stride))),
            }
            place += count as usize;
        }
    }
}

#[inline]
fn outcome<'a>(
    shifts: &[Shift],
    codes: &[u16],
    boxes: &'a mut [CodeRange],
) -> Option<Result<Move<'a>, Blocked>> {
    if shifts.contains(&Shift::UNCLEAR) {
        return None;
    }
    if shifts.contains(&Shift::LEAVES_RANGE) {
        return Some(Err(Blocked::LeavesRange));
    }
    let (mut rising, mut falling, mut returns, mut still) = (0, 0, true, true);
    for (axis, ((shift, &code), range)) in shifts.iter().zip(codes).zip(&mut *boxes).enumerate() {
        *range = shift.codes(code);
        returns &= range.contains(code);
        still &= shift.0 & Shift::STILL != 0;
        rising |= u64::from(shift.0 & Shift::RISING != 0) << axis;
        falling |= u64::from(shift.0 & Shift::FALLING != 0) << axis;
    }
    // Where nothing has a sign, the general path may look closer.
    let signed = rising | falling != 0;
    (signed || still).then_some(Ok(Move { boxes, rising, falling, transient: returns && signed }))
}
