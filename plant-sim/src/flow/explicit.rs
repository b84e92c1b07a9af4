//! One step of Dormand and Prince's method of order 5(4).
//!
//! `ode_solvers` has the same method, but sets itself up and allocates for every call, which costs
//! more than the one or two steps that a period usually takes. It gets the long spans.

use super::field::Field;
use super::{Point, TOLERANCE, size, worse};

pub(super) const STAGES: usize = 7;

const COUPLING: [&[f64]; STAGES - 1] = [
    &[1.0 / 5.0],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
const ERROR: [f64; STAGES] = [
    71.0 / 57600.0,
    0.0,
    -71.0 / 16695.0,
    71.0 / 1920.0,
    -17253.0 / 339200.0,
    22.0 / 525.0,
    -1.0 / 40.0,
];

/// Steps by `time` seconds, and returns the error as a multiple of what is allowed.
pub(super) fn step(
    field: &mut Field,
    from: &Point,
    time: f64,
    to: &mut Point,
    stages: &mut [f64],
) -> f64 {
    // With the number of variables known, the loops unroll.
    match from.state.len() {
        2 => step_in(2, field, from, time, to, stages),
        3 => step_in(3, field, from, time, to, stages),
        n => step_in(n, field, from, time, to, stages),
    }
}

#[inline(always)]
fn step_in(
    n: usize,
    field: &mut Field,
    from: &Point,
    time: f64,
    to: &mut Point,
    stages: &mut [f64],
) -> f64 {
    let (start, stages) = (&from.state[..n], &mut stages[..STAGES * n]);
    stages[..n].copy_from_slice(&from.slope[..n]);
    stage::<1>(field, start, time, stages);
    stage::<2>(field, start, time, stages);
    stage::<3>(field, start, time, stages);
    stage::<4>(field, start, time, stages);
    stage::<5>(field, start, time, stages);
    stage::<6>(field, start, time, stages);
    let mut error = 0.0;
    for (i, &start) in start.iter().enumerate() {
        to.state[i] = start + time * mix(COUPLING[STAGES - 2], stages, n, i);
        to.slope[i] = stages[(STAGES - 1) * n + i];
        let per_second = time / (TOLERANCE * size(field.plant.widths[i], start));
        error = worse(error, mix(&ERROR, stages, n, i).abs() * per_second);
    }
    error
}

#[inline(always)]
fn stage<const S: usize>(field: &mut Field, start: &[f64], time: f64, stages: &mut [f64]) {
    let n = start.len();
    let (earlier, rest) = stages.split_at_mut(S * n);
    field.slope_at(
        #[inline(always)]
        |i| start[i] + time * mix(COUPLING[S - 1], earlier, n, i),
        &mut rest[..n],
    );
}

#[inline(always)]
fn mix(weights: &[f64], stages: &[f64], n: usize, i: usize) -> f64 {
    // An iterator's `sum` is not reliably inlined, and then the weights are no longer constants.
    let mut sum = weights[0] * stages[i];
    for stage in 1..weights.len() {
        sum += weights[stage] * stages[stage * n + i];
    }
    sum
}
