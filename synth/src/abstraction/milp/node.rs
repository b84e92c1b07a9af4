//! A case in the search: bounds on the columns, and the disjunctions that are still open.

use quantloop_model::Interval;

use super::program::{Clause, Column, Program, Sides, Term};

/// Passes over the rows go on while they help, but rows that feed each other could help for ever.
const MAX_PASSES: usize = 32;

/// The case has no solution; this has been proved.
pub(super) struct Infeasible;

#[derive(Clone)]
pub(super) struct Node<'a> {
    program: &'a Program,
    pub bounds: Vec<Interval>,
    /// For each threshold, where its column may still lie.
    sides: Vec<Sides>,
    open: Vec<&'a [Clause]>,
    /// Whether enough has changed to make another pass worth while.
    changed: bool,
}

impl<'a> Node<'a> {
    /// All solutions that start in a box of states.
    pub fn root(program: &'a Program, states: &[Interval]) -> Result<Self, Infeasible> {
        let sides = vec![Sides::ALL; program.threshold_count];
        let mut node = Self {
            program,
            bounds: program.bounds.clone(),
            sides,
            open: Vec::new(),
            changed: true,
        };
        node.bounds[..states.len()].copy_from_slice(states);
        program.clauses.iter().try_for_each(|clause| node.assume(clause))?;
        node.propagate()
    }

    /// Cases that together hold all solutions of this one; none if nothing is left to branch on.
    pub fn children(&self) -> Option<Vec<Self>> {
        let width = |column: &usize| self.bounds[*column].width();
        let unfixed =
            (0..self.bounds.len()).filter(|it| self.program.whole[*it] && width(it) >= 0.5);
        let narrowest = unfixed.min_by(|a, b| width(a).total_cmp(&width(b)));
        // Booleans guard most disjunctions, and their cases do not overlap.
        let column = narrowest.filter(|column| width(column) < 1.5 || self.open.is_empty());
        let cases: Vec<_> = if let Some(column) = column {
            let middle = self.bounds[column].mid().floor();
            let halves = [Interval::new(f64::NAN, middle), Interval::new(middle + 1.0, f64::NAN)];
            halves.map(|half| self.with(|node| node.tighten(Column(column), half))).into()
        } else {
            let case = |clause| {
                self.with(|node| {
                    node.open.remove(0);
                    node.assume(clause)
                })
            };
            self.open.first()?.iter().map(case).collect()
        };
        Some(cases.into_iter().flatten().collect())
    }

    fn with(
        &self,
        restrict: impl FnOnce(&mut Self) -> Result<(), Infeasible>,
    ) -> Result<Self, Infeasible> {
        let mut node = self.clone();
        restrict(&mut node)?;
        node.propagate()
    }

    fn assume(&mut self, clause: &'a Clause) -> Result<(), Infeasible> {
        self.changed = true;
        match clause {
            Clause::Atom(atom) => {
                let sides = &mut self.sides[atom.threshold];
                if !sides.meets(atom.sides) {
                    return Err(Infeasible);
                }
                sides.0 &= atom.sides.0;
                self.tighten(atom.column, atom.values)
            }
            Clause::All(parts) => parts.iter().try_for_each(|part| self.assume(part)),
            Clause::Any(parts) => {
                self.open.push(parts);
                Ok(())
            }
        }
    }

    pub fn tighten(&mut self, column: Column, values: Interval) -> Result<(), Infeasible> {
        let old = self.bounds[column.0];
        // `max` and `min` pass over a NaN.
        let mut new = Interval::new(old.lo.max(values.lo), old.hi.min(values.hi));
        if self.program.whole[column.0] {
            new = Interval::new(new.lo.ceil(), new.hi.floor());
        }
        if new.lo > new.hi {
            return Err(Infeasible);
        }
        self.changed |= new.lo.is_nan() != old.lo.is_nan()
            || new.hi.is_nan() != old.hi.is_nan()
            || new.hi - new.lo < 0.9 * (old.hi - old.lo);
        self.bounds[column.0] = new;
        Ok(())
    }

    fn propagate(mut self) -> Result<Self, Infeasible> {
        for _ in 0..MAX_PASSES {
            self.changed = false;
            self.settle_disjunctions()?;
            self.program.rows.iter().try_for_each(|row| self.apply(row))?;
            if !self.changed {
                break;
            }
        }
        Ok(self)
    }

    fn settle_disjunctions(&mut self) -> Result<(), Infeasible> {
        for parts in std::mem::take(&mut self.open) {
            if parts.iter().any(|part| self.truth(part) == Some(true)) {
                continue;
            }
            let mut possible = parts.iter().filter(|part| self.truth(part).is_none());
            match (possible.next().ok_or(Infeasible)?, possible.next()) {
                (only, None) => self.assume(only)?,
                _ => self.open.push(parts),
            }
        }
        Ok(())
    }

    /// False is proved. True may be off by a rounding, which only drops a constraint.
    fn truth(&self, clause: &Clause) -> Option<bool> {
        let any_is = |parts: &[Clause], decisive: bool| {
            let mut unknown = false;
            let truths = parts.iter().map(|part| self.truth(part));
            let decided =
                truths.inspect(|it| unknown |= it.is_none()).any(|it| it == Some(decisive));
            if decided { Some(decisive) } else { (!unknown).then_some(!decisive) }
        };
        match clause {
            Clause::All(parts) => any_is(parts, false),
            Clause::Any(parts) => any_is(parts, true),
            Clause::Atom(atom) => {
                let (Interval { lo, hi }, values) = (self.bounds[atom.column.0], atom.values);
                let sides = self.sides[atom.threshold];
                if !sides.meets(atom.sides) || hi < values.lo || lo > values.hi {
                    return Some(false);
                }
                let closed = self.program.whole[atom.column.0] || atom.sides.meets(Sides::AT);
                let before = |a: f64, b: f64| a < b || closed && a == b;
                let inside = (values.lo.is_nan() || before(values.lo, lo))
                    && (values.hi.is_nan() || before(hi, values.hi));
                (inside || !sides.meets(Sides(!atom.sides.0))).then_some(true)
            }
        }
    }

    /// Bounds each column of a row by the others.
    fn apply(&mut self, row: &[Term]) -> Result<(), Infeasible> {
        row.iter().try_for_each(|term| {
            let others = row.iter().filter(|other| other.column != term.column);
            let parts = others.map(|other| scaled(other.coefficient, self.bounds[other.column.0]));
            let rest = parts.fold(Interval::ZERO, |sum, part| sum + part);
            self.tighten(term.column, scaled(term.inverse, -rest))
        })
    }
}

/// The product, end by end so that one missing bound does not spoil the other.
fn scaled(factor: Interval, values: Interval) -> Interval {
    let [lo, hi] = [values.lo, values.hi].map(|end| factor * Interval::point(end));
    if factor.hi > 0.0 { Interval::new(lo.lo, hi.hi) } else { Interval::new(hi.lo, lo.hi) }
}
