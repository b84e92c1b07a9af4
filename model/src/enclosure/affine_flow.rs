//! A flow as an affine map with interval coefficients, which a block of cells can share.

use super::runs::{Part, Separable};
use super::vectors::{Matrix, Vector, dot, plus_identity, times, zeros, zip_with};
use crate::Interval;

/// For every `x` of the box that it was made for, the change of the state lies in
/// `offset + slope·(x − centre)`.
#[derive(Clone, Debug)]
pub(super) struct AffineFlow {
    pub centre: Vector,
    pub offset: Vector,
    pub slope: Matrix,
    /// The identity plus `slope`.
    jacobian: Matrix,
}

impl AffineFlow {
    pub fn at_rest(from: &[Interval]) -> Self {
        let n = from.len();
        let slope: Matrix = zeros(n * n);
        let centre = from.iter().map(|x| Interval::point(x.mid())).collect();
        Self { centre, offset: zeros(n), jacobian: plus_identity(&slope, n), slope }
    }

    /// The next states and the changes, from a part of the box.
    #[inline]
    pub fn apply(&self, from: &[Interval]) -> (Vector, Vector) {
        let n = from.len();
        let away = zip_with(from, &self.centre, |x, centre| x - centre);
        let (mut next, mut change) = (away.clone(), away.clone());
        for (i, (next, change)) in next.iter_mut().zip(&mut change).enumerate() {
            let row = &self.slope[i * n..][..n];
            let others = (row.iter().zip(&away).enumerate())
                .filter(|&(j, (&factor, _))| j != i && factor != Interval::ZERO)
                .fold(self.offset[i], |sum, (_, (&factor, &value))| sum + factor * value);
            (*next, *change) = match (row[i] == Interval::ZERO, others == Interval::ZERO) {
                (true, true) => (from[i], others),
                (true, false) => (from[i] + others, others),
                _ => (
                    self.centre[i] + others + self.jacobian[i * n + i] * away[i],
                    others + row[i] * away[i],
                ),
            };
        }
        (next, change)
    }

    /// Follows this flow by a sub-step that changes the state by `increment + slope·(x − pivot)`.
    pub fn then(&mut self, pivot: &[Interval], increment: &[Interval], slope: &[Interval]) {
        let n = pivot.len();
        let growth = plus_identity(slope, n);
        let middle: Vector = self.offset.iter().map(|b| Interval::point(b.mid())).collect();
        let spread = times(&growth, &zip_with(&self.offset, &middle, |b, middle| b - middle));
        let rounding: Vector = (0..n).map(|i| self.centre[i] + middle[i] - pivot[i]).collect();
        let rounding = times(slope, &rounding);
        self.offset = (0..n).map(|i| middle[i] + increment[i] + spread[i] + rounding[i]).collect();
        let entry = |k: usize| {
            let column = self.slope.iter().skip(k % n).step_by(n).copied();
            slope[k] + dot(&growth[k / n * n..][..n], column)
        };
        self.slope = (0..n * n).map(entry).collect();
        self.jacobian = plus_identity(&self.slope, n);
    }
}

impl Separable for AffineFlow {
    fn splits_along(&self, _: usize) -> bool {
        true
    }

    fn along(&self, output: usize, axis: usize, states: &[Interval]) -> Part {
        let (entry, away) = (output * states.len() + axis, states[axis] - self.centre[axis]);
        Part { next: self.jacobian[entry] * away, change: self.slope[entry] * away }
    }

    fn across(&self, output: usize, axis: usize, states: &[Interval]) -> Part {
        let start =
            Part { next: self.centre[output] + self.offset[output], change: self.offset[output] };
        (0..states.len()).filter(|&other| other != axis).fold(start, |sum, other| {
            let term = self.along(output, other, states);
            Part { next: sum.next + term.next, change: sum.change + term.change }
        })
    }
}
