//! Finding the cells on which a predicate holds, by halving the grid where it is undecided.

use num_traits::Zero;

use super::exact::{Coverage, End, Span, exact_coverage, rounded_coverage};
use crate::grid::halves;
use crate::number::{enclose, integer};
use crate::{
    CellSet, CodeRange, Domain, Formula, Interval, Number, PerState, Problem, StateVar, Var,
};

/// Whether a cell includes the states that sensor error brings into it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sensor {
    Perfect,
    Noisy,
}

/// The cells that `formula` covers at least as well as `wanted`.
pub(super) fn classify(
    problem: &Problem,
    formula: &Formula,
    sensor: Sensor,
    wanted: Coverage,
) -> CellSet {
    let noise = |state: &StateVar| {
        if sensor == Sensor::Noisy { state.noise.clone() } else { Number::zero() }
    };
    let mut classifier = Classifier {
        problem,
        noise: problem.states.iter().map(noise).collect(),
        wanted,
        found: CellSet::new(problem.grid.cell_count()),
    };
    classifier.visit(formula, &problem.grid.whole());
    classifier.found
}

struct Classifier<'a> {
    problem: &'a Problem,
    noise: Vec<Number>,
    wanted: Coverage,
    found: CellSet,
}

impl Classifier<'_> {
    fn visit(&mut self, formula: &Formula, cells: &[CodeRange]) {
        let axes = self.problem.grid.axes().iter().zip(cells).zip(&self.noise);
        let states: PerState<Interval> = axes
            .map(|((axis, &codes), noise)| axis.bounds(codes).widen(enclose(noise).hi))
            .collect();
        let open = undecided_part(formula, &states);
        let widest = (0..cells.len())
            .filter(|&index| {
                cells[index].count() > 1 && open.mentions(&|var| var == Var::State(index))
            })
            .max_by_key(|&index| cells[index].count());
        if let Some(axis) = widest {
            halves(cells, axis).iter().for_each(|half| self.visit(&open, half));
            return;
        }
        let coverage = match rounded_coverage(&open, &states) {
            Coverage::Partial => exact_coverage(&open, &self.spans(cells)),
            decided => decided,
        };
        if coverage >= self.wanted {
            self.problem.grid.for_each_cell(cells, |cell, _| _ = self.found.insert(cell));
        }
    }

    fn spans(&self, cells: &[CodeRange]) -> Vec<Span> {
        let span = |((state, codes), noise): ((&StateVar, &CodeRange), &Number)| {
            let (lo, hi) = (&state.range.lo, &state.range.hi);
            let closed = |value: Number| End(value, Number::zero());
            let (first, last) = (integer(codes.first.into()), integer(codes.last.into()));
            if state.domain != Domain::Real {
                return Span(closed(lo + first), closed(lo + last));
            }
            let width = (hi - lo) / integer(state.cells.into());
            let top = lo + (last + integer(1)) * &width + noise;
            let is_last = u32::from(codes.last) + 1 == state.cells;
            let upper =
                if is_last || top > *hi { closed(hi.clone()) } else { End(top, integer(-1)) };
            Span(closed((lo + first * width - noise).max(lo.clone())), upper)
        };
        self.problem.states.iter().zip(cells).zip(&self.noise).map(span).collect()
    }
}

/// An equivalent of `formula` on the box, without the parts that are decided there.
fn undecided_part(formula: &Formula, states: &[Interval]) -> Formula {
    let open_parts = |parts: &[Formula]| {
        let open = parts.iter().filter(|part| rounded_coverage(part, states) == Coverage::Partial);
        open.map(|part| undecided_part(part, states)).collect()
    };
    match (rounded_coverage(formula, states), formula) {
        (Coverage::All, _) => Formula::TRUE,
        (Coverage::None, _) => Formula::Any(Vec::new()),
        (Coverage::Partial, Formula::All(parts)) => Formula::All(open_parts(parts)),
        (Coverage::Partial, Formula::Any(parts)) => Formula::Any(open_parts(parts)),
        (Coverage::Partial, Formula::Compare(..)) => formula.clone(),
    }
}
