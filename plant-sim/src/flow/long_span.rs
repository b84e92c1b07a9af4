//! A smooth span of many steps, integrated by `ode_solvers`.

use std::cell::RefCell;

use nalgebra::DVector;
use ode_solvers::{Dopri5, OutputType, System};

use super::TOLERANCE;
use super::field::Field;

/// What a step costs, in explicit steps.
pub(super) const COST: u64 = 8;
const MOST_STEPS: u32 = 5000;

/// The field in units of the ranges and of the period, so that one tolerance suits all variables.
struct Scaled<'a, 'f>(RefCell<&'a mut Field<'f>>);

impl System<f64, DVector<f64>> for Scaled<'_, '_> {
    fn system(&self, _phase: f64, scaled: &DVector<f64>, slope: &mut DVector<f64>) {
        let mut field = self.0.borrow_mut();
        let plant = field.plant;
        field.slope(&unscaled(scaled, &plant.widths), slope.as_mut_slice());
        slope.iter_mut().zip(&plant.widths).for_each(|(f, width)| *f *= plant.period / width);
    }
}

fn unscaled(scaled: &DVector<f64>, widths: &[f64]) -> Vec<f64> {
    scaled.iter().zip(widths).map(|(value, width)| value * width).collect()
}

/// The share of the period and the state after each step from `begin` towards `end`. They stop
/// short where the field turns out stiff or undefined.
pub(super) fn steps(
    field: &mut Field,
    state: &[f64],
    begin: f64,
    end: f64,
) -> Vec<(f64, Vec<f64>)> {
    let widths = &field.plant.widths;
    let start = DVector::from_iterator(state.len(), state.iter().zip(widths).map(|(x, w)| x / w));
    // Hairer's defaults for the step-size control. Only sparse output is sure to hold the last point.
    let (safety, beta, shrink, grow, stiffness_test) = (0.9, 0.04, 0.2, 10.0, 100);
    let mut solver = Dopri5::from_param(
        Scaled(RefCell::new(field)),
        begin,
        end,
        0.0,
        start,
        1e-3 * TOLERANCE,
        TOLERANCE,
        safety,
        beta,
        shrink,
        grow,
        end - begin,
        0.0,
        MOST_STEPS,
        stiffness_test,
        OutputType::Sparse,
    );
    // The steps before a failure are good, and the caller goes on from the last.
    _ = solver.integrate();
    let points = solver.x_out().iter().zip(solver.y_out()).skip(1);
    let finite = points.take_while(|(_, scaled)| scaled.iter().all(|value| value.is_finite()));
    finite.map(|(&phase, scaled)| (phase, unscaled(scaled, widths))).collect()
}
