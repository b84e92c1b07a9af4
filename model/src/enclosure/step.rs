//! What a sample makes of the end of a period: wrapping, the ranges, sensor error and the ADC.

use crate::number::enclose;
use crate::{CellBox, CodeRange, Grid, Interval, PerState, Problem};

/// Why an action cannot be used from a set of states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Blocked {
    /// The next state may lie outside a range.
    LeavesRange,
    /// The equations may have no solution for one of the states.
    NoSuccessor,
    /// A function may leave its domain, or the flow grows too fast to be enclosed.
    NoEnclosure,
}

/// Some of the transitions of a [`Step`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Piece {
    /// Encloses the next state, wrapped and within the ranges.
    pub next: PerState<Interval>,
    /// Encloses the next state, wrapped, minus the present one.
    pub change: PerState<Interval>,
    /// The cells that the ADC may report next.
    pub cells: CellBox,
}

/// Every transition from a set of states under one action: each lies in one of the pieces.
#[derive(Clone, Debug, Default)]
pub struct Step {
    pieces: Vec<Piece>,
    /// Whether the step was taken from a cell that it may return to, but cannot stay in for ever.
    transient: bool,
}

impl Step {
    /// At least one piece. They may overlap.
    #[inline]
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// Encloses the change of one state variable over all pieces.
    #[inline]
    pub fn change(&self, axis: usize) -> Interval {
        let changes = self.pieces.iter().map(|piece| piece.change[axis]);
        changes.reduce(Interval::hull).unwrap_or(Interval::UNDEFINED)
    }

    /// Whether the cell that was stepped from is among the successors, yet no run stays in it for
    /// ever, because some variable moves strictly one way in every piece that returns to it.
    #[inline]
    pub fn self_loop_is_transient(&self) -> bool {
        self.transient
    }

    /// Replaces the pieces by those that `fill` adds.
    #[inline]
    pub(super) fn refill(
        &mut self,
        fill: impl FnOnce(&mut Self) -> Result<(), Blocked>,
    ) -> Result<(), Blocked> {
        self.pieces.clear();
        self.transient = false;
        fill(self)?;
        if self.pieces.is_empty() { Err(Blocked::NoSuccessor) } else { Ok(()) }
    }

    /// Uses what is known of the cell that the step was taken from.
    #[inline]
    pub(super) fn relate_to(&mut self, codes: &[u16], sampler: &Sampler) {
        let (mut rising, mut falling, mut returns) = (u64::MAX, u64::MAX, false);
        for Piece { change, cells, .. } in &mut self.pieces {
            let (mut up, mut down, mut holds_cell) = (0, 0, true);
            for (axis, (((range, change), &code), limits)) in
                cells.iter_mut().zip(&*change).zip(codes).zip(&sampler.axes).enumerate()
            {
                // A code cannot move against its value, whatever rounding did to the edges.
                if limits.noise == 0.0 && change.lo >= 0.0 {
                    range.first = range.first.max(code).min(range.last);
                }
                if limits.noise == 0.0 && change.hi <= 0.0 {
                    range.last = range.last.min(code).max(range.first);
                }
                holds_cell &= range.contains(code);
                let bit = 1_u64.unbounded_shl(axis as u32);
                up |= if change.lo > 0.0 { bit } else { 0 };
                down |= if change.hi < 0.0 { bit } else { 0 };
            }
            if holds_cell {
                (rising, falling, returns) = (rising & up, falling & down, true);
            }
        }
        self.transient = returns && rising | falling != 0;
    }
}

pub(super) struct AxisLimits {
    /// Doubles within the range, and around it.
    inner: Interval,
    outer: Interval,
    pub noise: f64,
    pub wrap: Option<Wrap>,
}

pub(super) struct Wrap {
    pub inner: Interval,
    outer: Interval,
    turn: Interval,
}

pub(super) struct Sampler {
    pub grid: Grid,
    pub axes: Vec<AxisLimits>,
}

impl Sampler {
    pub fn new(problem: &Problem) -> Self {
        let inner =
            |range: &crate::Range| Interval::new(enclose(&range.lo).hi, enclose(&range.hi).lo);
        let axes = problem.states.iter().map(|state| AxisLimits {
            inner: inner(&state.range),
            outer: state.range.enclosure(),
            noise: enclose(&state.noise).hi,
            wrap: state.wrap.as_ref().map(|wrap| Wrap {
                inner: inner(wrap),
                outer: wrap.enclosure(),
                turn: enclose(&(&wrap.hi - &wrap.lo)),
            }),
        });
        Self { grid: problem.grid.clone(), axes: axes.collect() }
    }

    /// The values of one variable that the ADC may report as these codes.
    #[inline]
    pub fn values_of(&self, axis: usize, codes: CodeRange) -> Interval {
        let (exact, limits) = (self.grid.axes()[axis].bounds(codes), &self.axes[axis]);
        if limits.noise == 0.0 {
            return exact;
        }
        exact.widen(limits.noise).intersect(limits.outer).unwrap_or(exact)
    }

    pub fn states_of(&self, cells: &[CodeRange]) -> PerState<Interval> {
        cells.iter().enumerate().map(|(axis, &codes)| self.values_of(axis, codes)).collect()
    }

    /// Adds to `step` the transitions that end in `next`, from states within the ranges.
    #[inline]
    pub fn land(
        &self,
        mut next: PerState<Interval>,
        change: PerState<Interval>,
        step: &mut Step,
    ) -> Result<(), Blocked> {
        if !next.iter().chain(&change).all(|value| value.is_finite()) {
            return Err(Blocked::NoEnclosure);
        }
        for (value, axis) in next.iter_mut().zip(self.grid.axes()) {
            if axis.is_discrete() {
                *value = Interval::new(value.lo.ceil(), value.hi.floor());
                if value.lo > value.hi {
                    return Ok(());
                }
            }
        }
        self.wrap_from(0, next, change, step)
    }

    /// Cuts the piece wherever an angle from `first` on passes an end of its turn.
    #[inline]
    fn wrap_from(
        &self,
        first: usize,
        next: PerState<Interval>,
        change: PerState<Interval>,
        step: &mut Step,
    ) -> Result<(), Blocked> {
        let passing = (first..self.axes.len()).find_map(|axis| {
            let wrap = self.axes[axis].wrap.as_ref()?;
            (!wrap.inner.encloses(next[axis])).then_some((axis, wrap))
        });
        let Some((axis, wrap)) = passing else { return self.quantise(next, change, step) };
        let turns = (next[axis] - Interval::new(wrap.outer.lo, wrap.inner.lo)) / wrap.turn;
        let turns = Interval::new(turns.lo.floor(), turns.hi.floor());
        if !turns.is_finite() {
            return Err(Blocked::NoEnclosure);
        }
        let mut shifted_by = |turns: Interval| {
            let shift = |value: Interval| {
                if turns == Interval::ZERO { value } else { value - turns * wrap.turn }
            };
            let Some(part) = shift(next[axis]).intersect(wrap.outer) else { return Ok(()) };
            let (mut next, mut change) = (next.clone(), change.clone());
            (next[axis], change[axis]) = (part, shift(change[axis]));
            self.wrap_from(axis + 1, next, change, step)
        };
        if turns.hi - turns.lo > 2.0 || turns.magnitude() > 1e9 {
            return shifted_by(turns.hull(Interval::ZERO));
        }
        // The upper end of the turn counts as one turn on, yet stays where it is.
        let least = if turns.lo == 1.0 { 0 } else { turns.lo as i64 };
        (least..=turns.hi as i64).try_for_each(|k| shifted_by(Interval::point(k as f64)))
    }

    #[inline]
    fn quantise(
        &self,
        mut next: PerState<Interval>,
        change: PerState<Interval>,
        step: &mut Step,
    ) -> Result<(), Blocked> {
        let mut cells = CellBox::new();
        for (((value, change), limits), axis) in
            next.iter_mut().zip(&change).zip(&self.axes).zip(self.grid.axes())
        {
            let below = value.lo < limits.inner.lo && change.lo < 0.0;
            let above = value.hi > limits.inner.hi && change.hi > 0.0;
            if (below || above) && limits.wrap.is_none() {
                return Err(Blocked::LeavesRange);
            }
            *value = value.intersect(limits.outer).ok_or(Blocked::LeavesRange)?;
            cells.push(axis.codes_meeting(if limits.noise == 0.0 {
                *value
            } else {
                value.widen(limits.noise)
            }));
        }
        step.pieces.push(Piece { next, change, cells });
        Ok(())
    }
}
