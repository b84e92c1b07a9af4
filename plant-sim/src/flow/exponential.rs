//! Exact steps of an affine mode: x(h) = x + Ψ(h) f(x), where Ψ(h) is the integral of exp(A s)
//! from 0 to h. Constants and held disturbances enter through f alone, so they need no new matrix.

use nalgebra::DMatrix;

use super::field::Field;
use super::{LEVELS, Point, Ticks, phase, size, worse};
use crate::forms::dot;

/// Beyond this norm of A T, scaling and squaring loses more than the tolerance of integration.
const STIFFEST: f64 = 1e7;
/// The steps are exact at any length, but peaks and switches within one are read from a cubic. So a
/// step may differ from the trapezoidal rule by at most this share of a range.
const SHAPE_TOLERANCE: f64 = 1e-5;

/// Ψ by rows, for each power of two of ticks.
#[derive(Debug)]
pub(crate) struct Exponentials(Vec<Vec<f64>>);

impl Exponentials {
    pub fn new(jacobian: &[f64], period: f64, widths: &[f64]) -> Option<Self> {
        let n = widths.len();
        // In units of the ranges, the entries are of comparable size.
        let scaled = DMatrix::from_fn(n, n, |i, j| jacobian[i * n + j] * widths[j] / widths[i]);
        let integral = |level: u32| {
            let time = period * phase(1 << level);
            // The exponential of [A h, I; 0, 0] has Ψ(h) / h at its top right.
            let block = DMatrix::from_fn(2 * n, 2 * n, |i, j| match (i < n, j < n) {
                (true, true) => scaled[(i, j)] * time,
                _ => f64::from(j == i + n),
            });
            let block = block.exp();
            let entry = |i: usize, j: usize| block[(i, n + j)] * time * widths[i] / widths[j];
            (0..n * n).map(|place| entry(place / n, place % n)).collect()
        };
        let tame = scaled.iter().all(|entry| entry.abs() * period <= STIFFEST);
        tame.then(|| Self((0..=LEVELS).map(integral).collect()))
    }

    /// Steps by `ticks`, and returns the step's curvature as a multiple of what is allowed.
    #[inline]
    pub(super) fn step(
        &self,
        field: &mut Field,
        from: &Point,
        ticks: Ticks,
        to: &mut Point,
    ) -> f64 {
        let n = from.state.len();
        let row = |level: u32, i: usize| &self.0[level as usize][i * n..][..n];
        let mut level = ticks.ilog2();
        for (i, (end, start)) in to.state.iter_mut().zip(&from.state).enumerate() {
            *end = start + dot(row(level, i), &from.slope);
        }
        let mut rest = ticks;
        loop {
            field.slope(&to.state, &mut to.slope);
            rest -= 1 << level;
            let Some(lower) = rest.checked_ilog2() else { break };
            level = lower;
            for (i, end) in to.state.iter_mut().enumerate() {
                *end += dot(row(level, i), &to.slope);
            }
        }
        let half = 0.5 * field.plant.period * phase(ticks);
        (0..n).fold(0.0, |known, i| {
            let defect = to.state[i] - from.state[i] - half * (from.slope[i] + to.slope[i]);
            let allowed = SHAPE_TOLERANCE * size(field.plant.widths[i], from.state[i]);
            worse(known, defect.abs() / allowed)
        })
    }
}
