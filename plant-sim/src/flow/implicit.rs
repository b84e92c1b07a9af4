//! One step for a stiff field: the linearly implicit Euler method, extrapolated to order 6.

use nalgebra::{DMatrix, DVector};

use super::field::Field;
use super::{Point, TOLERANCE, size, worse};

const ORDER: usize = 6;
/// What a step costs, in explicit steps.
pub(super) const COST: u64 = 16;

/// The Jacobian by forward differences, with zero for what is undefined.
fn jacobian(field: &mut Field, at: &Point) -> DMatrix<f64> {
    let n = at.state.len();
    let (mut matrix, mut moved, mut slope) =
        (DMatrix::zeros(n, n), at.state.clone(), at.slope.clone());
    for j in 0..n {
        let nudge = 1e-8 * (field.plant.widths[j] + at.state[j].abs());
        moved[j] += nudge;
        field.slope(&moved, &mut slope);
        moved[j] = at.state[j];
        for i in 0..n {
            let entry = (slope[i] - at.slope[i]) / nudge;
            matrix[(i, j)] = if entry.is_finite() { entry } else { 0.0 };
        }
    }
    matrix
}

/// A bound on the fastest rate of the field near a point, per second.
pub(super) fn fastest_rate(field: &mut Field, at: &Point) -> f64 {
    let (matrix, widths) = (jacobian(field, at), &field.plant.widths);
    let row = |i: usize| -> f64 {
        widths.iter().enumerate().map(|(j, width)| matrix[(i, j)].abs() * width / widths[i]).sum()
    };
    (0..widths.len()).map(row).fold(0.0, f64::max)
}

/// Steps by `time` seconds, and returns the error as a multiple of what is allowed.
pub(super) fn step(field: &mut Field, from: &Point, time: f64, to: &mut Point) -> f64 {
    let (n, jacobian) = (from.state.len(), jacobian(field, from));
    // Changes of the state, not states: extrapolation then keeps a resting variable exactly at rest.
    let mut changes = DMatrix::<f64>::zeros(n, ORDER);
    let mut increment = DVector::zeros(n);
    for parts in 1..=ORDER {
        let part = time / parts as f64;
        let solver = (DMatrix::identity(n, n) - &jacobian * part).lu();
        increment.copy_from_slice(&from.slope);
        for done in 1..=parts {
            if !solver.solve_mut(&mut increment) {
                return f64::MAX;
            }
            for i in 0..n {
                changes[(i, parts - 1)] += part * increment[i];
                to.state[i] = from.state[i] + changes[(i, parts - 1)];
            }
            if done < parts {
                field.slope(&to.state, increment.as_mut_slice());
            }
        }
        // Aitken and Neville's scheme, in place: the first column ends up with the highest order.
        for column in (1..parts).rev() {
            let weight = column as f64 / (parts - column) as f64;
            for i in 0..n {
                let (fine, coarse) = (changes[(i, column)], changes[(i, column - 1)]);
                changes[(i, column - 1)] = fine + weight * (fine - coarse);
            }
        }
    }
    let mut error = 0.0;
    for i in 0..n {
        to.state[i] = from.state[i] + changes[(i, 0)];
        let allowed = TOLERANCE * size(field.plant.widths[i], from.state[i]);
        error = worse(error, (changes[(i, 0)] - changes[(i, 1)]).abs() / allowed);
    }
    field.slope(&to.state, &mut to.slope);
    if to.slope.iter().all(|slope| slope.is_finite()) { error } else { f64::INFINITY }
}
