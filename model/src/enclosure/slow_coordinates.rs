//! Coordinates in which switching affects as few variables as it can.
//!
//! In a buck converter with the output voltage as a state, a diode that blocks kicks both the
//! current and, through the capacitor's resistance, the voltage. Bounding the two apart loses the
//! link between the kicks. The voltage less a multiple of the current has no kick at all.

use std::collections::BTreeMap;

use num_traits::{One, Signed, Zero};

use crate::modes::linear::Linear;
use crate::number::enclose;
use crate::{Expr, Interval, Mode, Number, PerState, Problem, Var, to_f64};

/// By mode and term (none for the constant), how a derivative differs from the first mode's.
type Differences = BTreeMap<(usize, Option<Expr>), Number>;

/// `z[slow] = x[slow] + Σ factor · x[fast]`; every other `z` is its `x`.
struct Shear {
    slow: usize,
    fast: Vec<(usize, Number, Interval)>,
}

#[derive(Default)]
pub(super) struct SlowCoordinates {
    shears: Vec<Shear>,
}

fn differences(modes: &[Mode], axis: usize) -> Option<Differences> {
    let reference = modes.first()?.bounds[axis].exact()?;
    let mut found = Differences::new();
    for (index, mode) in modes.iter().enumerate() {
        let Linear { terms, constant } = mode.bounds[axis].exact()?.clone().minus(reference);
        let all =
            terms.into_iter().map(|(term, value)| (Some(term), value)).chain([(None, constant)]);
        found.extend(
            all.filter(|(_, value)| !value.is_zero()).map(|(term, value)| ((index, term), value)),
        );
    }
    Some(found)
}

impl SlowCoordinates {
    /// Gaussian elimination on the differences: a row that vanishes is a slow coordinate.
    pub fn find(problem: &Problem, modes: &[Mode]) -> Self {
        let axes = problem.grid.axes();
        let mut rows: Vec<(usize, Differences)> =
            (0..axes.len()).filter_map(|axis| Some((axis, differences(modes, axis)?))).collect();
        let in_cells = |(axis, row): &(usize, Differences)| {
            row.values().map(|value| to_f64(&value.abs())).fold(0.0, f64::max)
                / axes[*axis].cell_width()
        };
        rows.sort_by(|a, b| in_cells(b).total_cmp(&in_cells(a)));
        let mut pivots: Vec<(Differences, Linear)> = Vec::new();
        let mut shears = Vec::new();
        for (axis, mut row) in rows.into_iter().filter(|(_, row)| !row.is_empty()) {
            let mut combination = Linear::var(Var::State(axis));
            for (pivot, its_combination) in &pivots {
                let Some(factor) =
                    pivot.first_key_value().and_then(|(key, lead)| Some(-row.get(key)? / lead))
                else {
                    continue;
                };
                pivot.iter().for_each(|(key, value)| {
                    *row.entry(key.clone()).or_default() += &factor * value
                });
                row.retain(|_, value| !value.is_zero());
                combination = combination.plus(&factor, its_combination);
            }
            if row.is_empty() {
                let part = |other| {
                    combination
                        .coefficient(Var::State(other))
                        .map(|f| (other, f.clone(), enclose(f)))
                };
                shears.push(Shear {
                    slow: axis,
                    fast: (0..axes.len()).filter(|&other| other != axis).filter_map(part).collect(),
                });
            } else {
                pivots.push((row, combination));
            }
        }
        Self { shears }
    }

    /// A form over `x` as a form over `z`.
    pub fn rewrite(&self, form: &Linear) -> Linear {
        let mut form = form.clone();
        for Shear { slow, fast } in &self.shears {
            let subtract = |x: Linear, (axis, factor, _): &(usize, Number, Interval)| {
                x.plus(&(factor * -Number::one()), &Linear::var(Var::State(*axis)))
            };
            form.substitute(
                Var::State(*slow),
                &fast.iter().fold(Linear::var(Var::State(*slow)), subtract),
            );
        }
        form
    }

    /// The bounds on the derivative of one `z` in a mode, as forms over `z`.
    pub fn derivative(&self, mode: &Mode, axis: usize) -> crate::modes::Bounds {
        let shear = self.shears.iter().find(|shear| shear.slow == axis);
        mode.bounds[axis].map(|own| {
            let fast = shear.iter().flat_map(|shear| &shear.fast);
            // A variable takes part in a shear only if its derivative is exact in every mode.
            let sum = fast.fold(own.clone(), |sum, (other, factor, _)| {
                sum.plus(factor, &mode.bounds[*other].lower[0])
            });
            self.rewrite(&sum)
        })
    }

    pub fn slow_from(&self, x: &[Interval]) -> PerState<Interval> {
        self.shear(x, |sum, term| sum + term)
    }

    pub fn original_from(&self, z: &[Interval]) -> PerState<Interval> {
        self.shear(z, |sum, term| sum - term)
    }

    fn shear(
        &self,
        values: &[Interval],
        combine: impl Fn(Interval, Interval) -> Interval,
    ) -> PerState<Interval> {
        let mut result = PerState::from_slice(values);
        for Shear { slow, fast } in &self.shears {
            result[*slow] = fast
                .iter()
                .fold(values[*slow], |sum, &(axis, _, factor)| combine(sum, factor * values[axis]));
        }
        result
    }
}
