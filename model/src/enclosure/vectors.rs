//! Small vectors and matrices of intervals.

use smallvec::SmallVec;

use crate::{Interval, PerState};

pub(super) type Vector = PerState<Interval>;
/// Square, row by row.
pub(super) type Matrix = SmallVec<[Interval; 16]>;

pub(super) fn zeros<A: smallvec::Array<Item = Interval>>(len: usize) -> SmallVec<A> {
    SmallVec::from_elem(Interval::ZERO, len)
}

#[inline]
pub(super) fn dot(row: &[Interval], column: impl Iterator<Item = Interval>) -> Interval {
    let terms = row.iter().zip(column).filter(|(factor, _)| **factor != Interval::ZERO);
    terms.fold(Interval::ZERO, |sum, (&factor, value)| sum + factor * value)
}

pub(super) fn times(matrix: &[Interval], vector: &[Interval]) -> Vector {
    matrix.chunks(vector.len()).map(|row| dot(row, vector.iter().copied())).collect()
}

pub(super) fn plus_identity(matrix: &[Interval], n: usize) -> Matrix {
    let mut sum = Matrix::from_slice(matrix);
    sum.iter_mut().step_by(n + 1).for_each(|entry| *entry = *entry + Interval::ONE);
    sum
}

pub(super) fn zip_with(
    a: &[Interval],
    b: &[Interval],
    op: impl Fn(Interval, Interval) -> Interval,
) -> Vector {
    a.iter().zip(b).map(|(&a, &b)| op(a, b)).collect()
}
