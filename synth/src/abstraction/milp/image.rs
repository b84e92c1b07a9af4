//! Where a cell's states may be at the next sample.

use quantloop_model::{Axis, Blocked, Cell, CellBox, CodeRange, Grid, Interval, Problem, StateVar};

use super::program::{Output, enclose};
use super::volume;
use crate::abstraction::{Motion, Recorder};

/// A larger piece is not compared with the image cell by cell.
const MAX_COMPARED_CELLS: usize = 1 << 12;

/// What the ADC makes of one state variable.
pub(super) struct Sensor<'a> {
    axis: &'a Axis,
    wraps: bool,
    /// Doubles within the range, and around it.
    inner: Interval,
    outer: Interval,
    noise: f64,
}

impl<'a> Sensor<'a> {
    pub fn all(problem: &'a Problem) -> Vec<Self> {
        let sensor = |(state, axis): (&StateVar, _)| Self {
            axis,
            wraps: state.wrap.is_some(),
            inner: Interval::new(enclose(&state.range.lo).hi, enclose(&state.range.hi).lo),
            outer: state.range.enclosure(),
            noise: enclose(&state.noise).hi,
        };
        problem.states.iter().zip(problem.grid.axes()).map(sensor).collect()
    }

    fn blurred(&self, values: Interval) -> Interval {
        let blurred = if self.noise == 0.0 { values } else { values.widen(self.noise) };
        blurred.intersect(self.outer).unwrap_or(values)
    }

    /// The values that may be reported as `code`.
    pub fn values(&self, code: u16) -> Interval {
        self.blurred(self.axis.bounds(CodeRange::single(code)))
    }

    /// The codes that may follow `code`.
    fn codes(&self, code: u16, next: Interval, change: Interval) -> Result<CodeRange, Blocked> {
        if !next.is_finite() || !change.is_finite() {
            return Err(Blocked::NoEnclosure);
        }
        let (may_fall, may_rise) = (change.lo < 0.0, change.hi > 0.0);
        let leaves = may_fall && next.lo < self.inner.lo || may_rise && next.hi > self.inner.hi;
        if leaves && !self.wraps {
            return Err(Blocked::LeavesRange);
        }
        let CodeRange { first, last } = self.axis.codes_meeting(self.blurred(next));
        let exact = self.noise == 0.0;
        let first = if exact && !may_fall { code.clamp(first, last) } else { first };
        let last = if exact && !may_rise { code.clamp(first, last) } else { last };
        Ok(CodeRange { first, last })
    }
}

/// The transitions of one case.
pub(super) struct Piece {
    cells: CellBox,
    motion: Motion,
    /// Whether the cell that was stepped from is among the cells.
    returns: bool,
}

impl Piece {
    pub fn new(
        sensors: &[Sensor],
        from: &[u16],
        outputs: &[Output],
        bounds: &[Interval],
    ) -> Result<Self, Blocked> {
        let sides = sensors.iter().zip(from).zip(outputs).map(|((sensor, &code), output)| {
            sensor.codes(code, bounds[output.next.0], bounds[output.change.0])
        });
        let cells = sides.collect::<Result<CellBox, _>>()?;
        let motion = Motion::of(outputs.iter().map(|output| bounds[output.change.0]));
        Ok(Self { returns: holds(&cells, from), cells, motion })
    }
}

fn holds(cells: &[CodeRange], codes: &[u16]) -> bool {
    cells.iter().zip(codes).all(|(side, &code)| side.contains(code))
}

/// The union of some pieces.
pub(super) struct Image {
    boxes: Vec<CellBox>,
    /// What all pieces have in common, and what those have that return.
    motion: Motion,
    returning: Motion,
}

impl Image {
    pub fn new() -> Self {
        let every = Motion { rising: u32::MAX, falling: u32::MAX };
        Self { boxes: Vec::new(), motion: every, returning: every }
    }

    pub fn is_empty(&self) -> bool {
        self.boxes.is_empty()
    }

    fn motions_with(&self, piece: &Piece) -> (Motion, Motion) {
        let shared = |motion: Motion| Motion {
            rising: motion.rising & piece.motion.rising,
            falling: motion.falling & piece.motion.falling,
        };
        (shared(self.motion), if piece.returns { shared(self.returning) } else { self.returning })
    }

    pub fn add(&mut self, piece: Piece) {
        (self.motion, self.returning) = self.motions_with(&piece);
        self.boxes.push(piece.cells);
    }

    /// True only if adding the piece would change nothing.
    pub fn covers(&self, piece: &Piece, grid: &Grid) -> bool {
        let mut covered = self.motions_with(piece) == (self.motion, self.returning)
            && volume(&piece.cells) <= MAX_COMPARED_CELLS;
        if covered {
            grid.for_each_cell(&piece.cells, |_, codes| {
                covered = covered && self.boxes.iter().any(|cells| holds(cells, codes));
            });
        }
        covered
    }

    pub fn record(&self, cell: Cell, recorder: &mut Recorder) {
        let boxes = self.boxes.iter().map(|cells| &cells[..]);
        recorder.step(cell, boxes, self.motion, self.returning != Motion::default());
    }
}

impl Motion {
    /// From an enclosure of each variable's change.
    fn of(changes: impl Iterator<Item = Interval>) -> Self {
        changes.enumerate().fold(Self::default(), |motion, (axis, change)| Self {
            rising: motion.rising | u32::from(change.lo > 0.0) << axis,
            falling: motion.falling | u32::from(change.hi < 0.0) << axis,
        })
    }
}
