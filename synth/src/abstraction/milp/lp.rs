//! Rigorous bounds from a linear solver that may be wrong (Neumaier and Shcherbina's method).
//!
//! The rows say Av = 0, so c·v = (c - Aᵀy)·v for any multipliers y, and interval arithmetic bounds
//! the right side. HiGHS only suggests y. With c = 0, a positive bound is Farkas's proof that there
//! is no solution. So that HiGHS always has multipliers to give, it may break rows at a price.

use highs::{Col, Model, RowProblem, Sense};
use quantloop_model::Interval;

use super::program::{Column, Program};

/// The price of breaking a row. A multiplier that needs to be larger gives a looser bound.
const PENALTY: f64 = 1e6;
/// HiGHS takes much larger bounds for infinite.
const LARGEST_BOUND: f64 = 1e15;

pub(super) struct Relaxation<'a> {
    program: &'a Program,
    /// None after a failure, until it is needed again.
    solver: Option<Solver>,
}

struct Solver {
    model: Model,
    columns: Vec<Col>,
    /// What the model has been told.
    bounds: Vec<Interval>,
}

impl<'a> Relaxation<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, solver: None }
    }

    /// True only if the rows have no solution within the bounds.
    pub fn is_infeasible(&mut self, bounds: &[Interval]) -> bool {
        self.least(bounds, (Column(0), 0.0)) > 0.0
    }

    /// Encloses a column's values in the solutions within the bounds.
    pub fn range(&mut self, bounds: &[Interval], column: Column) -> Interval {
        Interval::new(self.least(bounds, (column, 1.0)), -self.least(bounds, (column, -1.0)))
    }

    /// A lower bound on a multiple of a column; NaN if there is none to be had.
    fn least(&mut self, bounds: &[Interval], objective: (Column, f64)) -> f64 {
        let multipliers = self.suggest(bounds, objective);
        multipliers.map_or(f64::NAN, |it| certified(self.program, bounds, objective, &it))
    }

    fn suggest(&mut self, bounds: &[Interval], (column, cost): (Column, f64)) -> Option<Vec<f64>> {
        if !bounds.iter().all(|it| it.is_finite() && it.magnitude() < LARGEST_BOUND) {
            return None;
        }
        let Solver { mut model, columns, bounds: mut known } =
            self.solver.take().or_else(|| Solver::new(self.program))?;
        for ((&column, known), &bounds) in columns.iter().zip(&mut known).zip(bounds) {
            if std::mem::replace(known, bounds) != bounds {
                model.change_column_bounds(column, bounds.lo..=bounds.hi);
            }
        }
        model.change_column_cost(columns[column.0], cost);
        let solved = model.try_solve().ok()?;
        let multipliers = solved.get_solution().dual_rows().to_vec();
        let mut model = Model::from(solved);
        model.change_column_cost(columns[column.0], 0.0);
        self.solver = Some(Solver { model, columns, bounds: known });
        Some(multipliers)
    }
}

impl Solver {
    fn new(program: &Program) -> Option<Self> {
        let mut lp = RowProblem::default();
        let bounds = vec![Interval::ZERO; program.bounds.len()];
        let columns: Vec<_> = bounds.iter().map(|_| lp.add_column(0.0, 0.0..=0.0)).collect();
        for row in &program.rows {
            let breaches = [1.0, -1.0].map(|sign| (lp.add_column(PENALTY, 0.0..), sign));
            let terms = row.iter().map(|term| (columns[term.column.0], term.coefficient.mid()));
            lp.add_row(0.0..=0.0, terms.chain(breaches));
        }
        let mut model = lp.try_optimise(Sense::Minimise).ok()?;
        model.try_set_option("presolve", "off").ok()?;
        model.try_set_option("solver", "simplex").ok()?;
        model.try_set_option("threads", 1).ok()?;
        model.try_set_option("simplex_iteration_limit", 100_000).ok()?;
        Some(Self { model, columns, bounds })
    }
}

/// A lower bound on the objective that holds whatever the multipliers are; perhaps NaN.
fn certified(
    program: &Program,
    bounds: &[Interval],
    (column, cost): (Column, f64),
    multipliers: &[f64],
) -> f64 {
    let mut reduced = vec![Interval::ZERO; bounds.len()];
    reduced[column.0] = Interval::point(cost);
    for (row, &multiplier) in program.rows.iter().zip(multipliers) {
        for term in row {
            let reduced = &mut reduced[term.column.0];
            *reduced = *reduced - term.coefficient * Interval::point(multiplier);
        }
    }
    reduced.iter().zip(bounds).fold(Interval::ZERO, |sum, (&cost, &values)| sum + cost * values).lo
}

#[cfg(test)]
mod tests {
    use quantloop_model::Action;
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::abstraction::milp::encode::encode;
    use crate::abstraction::milp::node::Node;
    use crate::tests::line_problem;

    /// Interval arithmetic alone takes x' for [-1, 1.5] here, and it is [0, 0.5].
    fn program_and_bounds() -> (Program, Vec<Interval>) {
        let aux = "[aux]\ny = { range = [-9, 9] }";
        let problem = line_problem("y = x\nx' = 1.5*y - x", aux, "goal = 'x <= 1'");
        let program = encode(&problem, Action(0)).unwrap();
        let bounds = Node::root(&program, &[Interval::new(0.0, 1.0)]).ok().unwrap().bounds;
        (program, bounds)
    }

    #[test]
    fn good_multipliers_give_tight_bounds_and_prove_infeasibility() {
        let (program, mut bounds) = program_and_bounds();
        let (mut relaxation, next) = (Relaxation::new(&program), program.outputs[0].next);
        let range = relaxation.range(&bounds, next);
        assert!(range.encloses(Interval::new(0.0, 0.5)) && range.width() < 0.5 + 1e-9, "{range:?}");
        for (least, infeasible) in [(0.5, false), (0.501, true)] {
            bounds[next.0].lo = least;
            assert_eq!(relaxation.is_infeasible(&bounds), infeasible);
        }
    }

    #[test]
    fn wrong_multipliers_lose_no_solution() {
        let (program, bounds) = program_and_bounds();
        let next = program.outputs[0].next;
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        for _ in 0..10_000 {
            let wrong: Vec<f64> =
                program.rows.iter().map(|_| rng.random_range(-2.0..2.0)).collect();
            for (cost, least) in [(0.0, 0.0), (1.0, 0.0), (-1.0, -0.5)] {
                assert!(certified(&program, &bounds, (next, cost), &wrong) <= least);
            }
        }
    }
}
