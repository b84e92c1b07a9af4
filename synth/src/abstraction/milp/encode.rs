//! From the equations to a [`Program`], in exact arithmetic.

use std::collections::BTreeMap;

use num_traits::{One, Signed, ToPrimitive, Zero};
use quantloop_model::{
    Action, Binary, Domain, Expr, Formula, Interval, Number, Problem, Range, RangedVar, Relation,
    Unary, Var, to_f64,
};

use super::program::{Atom, Clause, Column, Output, Program, Sides, Term, enclose};
use crate::SynthError;

type Terms = BTreeMap<Column, Number>;

/// A sum of multiples of columns, and a constant.
#[derive(Clone, Default)]
struct Form {
    /// None is zero.
    terms: Terms,
    constant: Number,
}

impl Form {
    fn of(column: Column) -> Self {
        Self { terms: [(column, Number::one())].into(), constant: Number::zero() }
    }

    fn number(constant: Number) -> Self {
        Self { terms: Terms::new(), constant }
    }

    fn as_number(&self) -> Option<&Number> {
        self.terms.is_empty().then_some(&self.constant)
    }

    fn plus(mut self, factor: &Number, other: &Self) -> Self {
        for (&column, coefficient) in &other.terms {
            *self.terms.entry(column).or_default() += factor * coefficient;
        }
        self.terms.retain(|_, coefficient| !coefficient.is_zero());
        self.constant += factor * &other.constant;
        self
    }

    fn minus(self, other: &Self) -> Self {
        self.plus(&-Number::one(), other)
    }

    fn times(&self, factor: &Number) -> Self {
        Self::default().plus(factor, self)
    }
}

pub(super) fn encode(problem: &Problem, action: Action) -> Result<Program, SynthError> {
    let mut encoder = Encoder::new(problem, action);
    for equation in &problem.design().equations {
        let clause = encoder.clause(&equation.formula);
        let clause = clause.ok_or(SynthError::MilpNeedsLinear { line: equation.line })?;
        encoder.program.clauses.push(clause);
    }
    encoder.program.threshold_count = encoder.thresholds.len();
    Ok(encoder.program)
}

#[derive(Default)]
struct Encoder {
    program: Program,
    vars: BTreeMap<Var, Form>,
    /// For each state variable, before wrapping.
    updates: Vec<Output>,
    forms: BTreeMap<Terms, Column>,
    thresholds: BTreeMap<(Column, Number), usize>,
}

impl Encoder {
    fn new(problem: &Problem, action: Action) -> Self {
        let mut encoder = Self::default();
        for (index, state) in problem.states.iter().enumerate() {
            encoder.declare(Var::State(index), state.range.enclosure(), state.domain);
        }
        for (index, state) in problem.states.iter().enumerate() {
            let next = encoder.declare(Var::Update(index), Interval::UNDEFINED, state.domain);
            let change = encoder.defined_as(Form::of(next).minus(&Form::of(Column(index))).terms);
            let update = Output { next, change };
            let output = state.wrap.as_ref().map_or(update, |turn| encoder.wrapped(update, turn));
            encoder.updates.push(update);
            encoder.program.outputs.push(output);
        }
        let mut declare_all = |vars: &[RangedVar], name: fn(usize) -> Var| {
            for (index, var) in vars.iter().enumerate() {
                encoder.declare(name(index), var.range.enclosure(), var.domain);
            }
        };
        declare_all(&problem.aux, Var::Aux);
        declare_all(&problem.disturbances, Var::Disturbance);
        for (index, value) in problem.input_values(action).into_iter().enumerate() {
            encoder.vars.insert(Var::Input(index), Form::number(value.clone()));
        }
        encoder
    }

    fn column(&mut self, bounds: Interval, whole: bool) -> Column {
        self.program.bounds.push(bounds);
        self.program.whole.push(whole);
        Column(self.program.bounds.len() - 1)
    }

    fn declare(&mut self, var: Var, bounds: Interval, domain: Domain) -> Column {
        let column = self.column(bounds, domain != Domain::Real);
        self.vars.insert(var, Form::of(column));
        column
    }

    /// A new column that equals the sum of the terms.
    fn defined_as(&mut self, mut terms: Terms) -> Column {
        let whole =
            terms.iter().all(|(it, factor)| self.program.whole[it.0] && factor.is_integer());
        let column = self.column(Interval::UNDEFINED, whole);
        terms.insert(column, -Number::one());
        let largest = largest_magnitude(&terms);
        let term = |(column, coefficient): (Column, Number)| {
            let scaled = coefficient / &largest;
            Term { column, coefficient: enclose(&scaled), inverse: enclose(&scaled.recip()) }
        };
        self.program.rows.push(terms.into_iter().map(term).collect());
        column
    }

    /// Takes a whole number of turns off an angle.
    fn wrapped(&mut self, update: Output, turn: &Range) -> Output {
        let turns = Form::of(self.column(Interval::UNDEFINED, true));
        let [next, change] = [update.next, update.change].map(|column| {
            self.defined_as(Form::of(column).plus(&(&turn.lo - &turn.hi), &turns).terms)
        });
        self.program.bounds[next.0] = turn.enclosure();
        Output { next, change }
    }

    /// None if it is not linear.
    fn clause(&mut self, formula: &Formula) -> Option<Clause> {
        let mut each = |parts: &[Formula]| parts.iter().map(|part| self.clause(part)).collect();
        match formula {
            Formula::All(parts) => Option::map(each(parts), Clause::All),
            Formula::Any(parts) => Option::map(each(parts), Clause::Any),
            Formula::Compare(left, relation, right) => {
                let difference = self.form(left)?.minus(&self.form(right)?);
                Some(self.compare(difference, *relation))
            }
            _ => None,
        }
    }

    /// `form` stands in `relation` to zero.
    fn compare(&mut self, mut form: Form, relation: Relation) -> Clause {
        // With x' - x as one column, a change that is exactly zero stays so.
        for (index, &Output { next, change }) in self.updates.iter().enumerate() {
            if let Some(factor) = form.terms.get(&next).cloned()
                && form.terms.get(&Column(index)) == Some(&-&factor)
            {
                let zero = Form::of(change).minus(&Form::of(next).minus(&Form::of(Column(index))));
                form = form.plus(&factor, &zero);
            }
        }
        let sides = |strictly: Sides| match relation {
            Relation::Equal => Sides::AT,
            Relation::AtMost => Sides(strictly.0 | Sides::AT.0),
            Relation::Below => strictly,
        };
        let Some((&first, leading)) = form.terms.first_key_value() else {
            let side = [Sides::BELOW, Sides::AT, Sides::ABOVE]
                [(form.constant.cmp(&Number::zero()) as i8 + 1) as usize];
            let holds = sides(Sides::BELOW).meets(side);
            return if holds { Clause::All(Vec::new()) } else { Clause::Any(Vec::new()) };
        };
        let sides = sides(if leading.is_positive() { Sides::BELOW } else { Sides::ABOVE });
        let Form { terms, constant } =
            form.times(&(leading.signum() / largest_magnitude(&form.terms)));
        let column = if terms.len() == 1 { first } else { self.column_for(terms) };
        Clause::Atom(self.atom(column, sides, -constant))
    }

    fn column_for(&mut self, terms: Terms) -> Column {
        self.forms.get(&terms).copied().unwrap_or_else(|| {
            let column = self.defined_as(terms.clone());
            self.forms.insert(terms, column);
            column
        })
    }

    fn atom(&mut self, column: Column, sides: Sides, number: Number) -> Atom {
        let (mut lo, mut hi) = (number.clone(), number.clone());
        if self.program.whole[column.0] && !sides.meets(Sides::AT) {
            (lo, hi) = (number.floor() + Number::one(), number.ceil() - Number::one());
        }
        let values = Interval::new(
            if sides.meets(Sides::BELOW) { f64::NAN } else { enclose(&lo).lo },
            if sides.meets(Sides::ABOVE) { f64::NAN } else { enclose(&hi).hi },
        );
        let count = self.thresholds.len();
        let threshold = *self.thresholds.entry((column, number)).or_insert(count);
        Atom { column, values, threshold, sides }
    }

    /// None if it is not linear, or has no value.
    fn form(&mut self, expr: &Expr) -> Option<Form> {
        match expr {
            Expr::Const(number) => Some(Form::number(number.clone())),
            Expr::Var(var) => self.vars.get(var).cloned(),
            Expr::Unary(op, a) => {
                let a = self.form(a)?;
                let negated = Form::default().minus(&a);
                match op {
                    Unary::Neg => Some(negated),
                    Unary::Abs => Some(self.greater(a, negated)),
                    _ => nearby(&Expr::Unary(*op, Expr::Const(a.as_number()?.clone()).into())),
                }
            }
            Expr::Binary(op, a, b) => {
                let (a, b) = (self.form(a)?, self.form(b)?);
                self.combine(*op, a, b)
            }
            _ => None,
        }
    }

    fn combine(&mut self, op: Binary, a: Form, b: Form) -> Option<Form> {
        let one = Number::one();
        match (op, a.as_number(), b.as_number()) {
            (Binary::Add, ..) => Some(a.plus(&one, &b)),
            (Binary::Sub, ..) => Some(a.minus(&b)),
            (Binary::Mul, Some(factor), _) => Some(b.times(factor)),
            (Binary::Mul, _, Some(factor)) => Some(a.times(factor)),
            (Binary::Div, _, Some(divisor)) if !divisor.is_zero() => {
                Some(a.times(&divisor.recip()))
            }
            (Binary::Max, ..) => Some(self.greater(a, b)),
            (Binary::Min, ..) => Some(a.clone().plus(&one, &b).minus(&self.greater(a, b))),
            (Binary::Pow, Some(base), Some(power)) => match power.to_u8() {
                Some(small @ 0..=8) if power.is_integer() => {
                    Some(Form::number(base.pow(small.into())))
                }
                _ => Number::from_float(to_f64(base).powf(to_f64(power))).map(Form::number),
            },
            _ => None,
        }
    }

    /// max(a, b), as a new column that is one or the other.
    fn greater(&mut self, a: Form, b: Form) -> Form {
        if let (Some(a), Some(b)) = (a.as_number(), b.as_number()) {
            return Form::number(a.max(b).clone());
        }
        let result = Form::of(self.column(Interval::UNDEFINED, false));
        let cases = [(&a, &b), (&b, &a)].map(|(high, low)| {
            Clause::All(vec![
                self.compare(low.clone().minus(high), Relation::AtMost),
                self.compare(result.clone().minus(high), Relation::Equal),
            ])
        });
        self.program.clauses.push(Clause::Any(cases.into()));
        result
    }
}

/// A function of a constant stands for a nearby double, as it does among a scenario's constants.
fn nearby(constant: &Expr) -> Option<Form> {
    Number::from_float(constant.eval(&|_| f64::NAN)).map(Form::number)
}

fn largest_magnitude(terms: &Terms) -> Number {
    terms.values().map(Signed::abs).max().unwrap_or_else(Number::one)
}
