//! Whether a predicate holds on a box, decided exactly where the box's edge meets the region's.

use num_traits::{Signed, Zero};

use crate::number::enclose;
use crate::{Binary, Expr, Formula, Interval, Number, Relation, Unary, Var};

/// How much of a box satisfies a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coverage {
    /// Surely no point.
    None,
    /// Perhaps some points, perhaps not all.
    Partial,
    /// Surely every point.
    All,
}

/// Combines the comparisons' coverages, which `compare` gives for `left - right`.
pub(super) fn coverage(
    formula: &Formula,
    compare: &impl Fn(&Expr, Relation, &Expr) -> Coverage,
) -> Coverage {
    let fold = |parts: &[Formula], decisive: Coverage, mut result: Coverage| {
        for part in parts {
            match coverage(part, compare) {
                found if found == decisive => return decisive,
                Coverage::Partial => result = Coverage::Partial,
                _ => {}
            }
        }
        result
    };
    match formula {
        Formula::Compare(a, relation, b) => compare(a, *relation, b),
        Formula::All(parts) => fold(parts, Coverage::None, Coverage::All),
        Formula::Any(parts) => fold(parts, Coverage::All, Coverage::None),
    }
}

/// The coverage of `value relation 0` for a value between `lo` and `hi`.
fn against_zero<T: PartialOrd>(lo: T, hi: T, relation: Relation, zero: T) -> Coverage {
    let (all, none) = match relation {
        Relation::Equal => (lo == zero && hi == zero, lo > zero || hi < zero),
        Relation::AtMost => (hi <= zero, lo > zero),
        Relation::Below => (hi < zero, lo >= zero),
    };
    match (all, none) {
        (true, _) => Coverage::All,
        (_, true) => Coverage::None,
        _ => Coverage::Partial,
    }
}

pub(super) fn rounded_coverage(formula: &Formula, states: &[Interval]) -> Coverage {
    let range_of =
        |var| if let Var::State(index) = var { states[index] } else { Interval::UNDEFINED };
    coverage(formula, &|a, relation, b| {
        let difference = a.enclose(&range_of) - b.enclose(&range_of);
        against_zero(difference.lo, difference.hi, relation, 0.0)
    })
}

/// A number plus a multiple of an infinitesimal, which stands for an end that is not included.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct End(pub Number, pub Number);

impl End {
    fn closed(value: Number) -> Self {
        Self(value, Number::zero())
    }

    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }

    fn times(&self, factor: &Number) -> Self {
        Self(&self.0 * factor, &self.1 * factor)
    }
}

/// An exact interval whose ends may be open.
#[derive(Clone, Debug)]
pub(super) struct Span(pub End, pub End);

impl Span {
    fn negated(self) -> Self {
        let Self(lo, hi) = self;
        Self(End(-hi.0, -hi.1), End(-lo.0, -lo.1))
    }

    fn plus(self, other: Self) -> Self {
        Self(self.0.plus(other.0), self.1.plus(other.1))
    }

    fn times(&self, factor: &Number) -> Self {
        let (a, b) = (self.0.times(factor), self.1.times(factor));
        if factor.is_negative() { Self(b, a) } else { Self(a, b) }
    }

    fn as_point(&self) -> Option<&Number> {
        (self.0 == self.1 && self.0.1.is_zero()).then_some(&self.0.0)
    }

    /// An open end lies inside its value, so the values alone enclose the span.
    fn enclosure(&self) -> Interval {
        enclose(&self.0.0).hull(enclose(&self.1.0))
    }

    fn from_interval(interval: Interval) -> Option<Self> {
        let end = |value| Number::from_float(value).map(End::closed);
        Some(Self(end(interval.lo)?, end(interval.hi)?))
    }
}

/// Exact for piecewise linear operations; `None` where the value may be undefined.
fn span_of(expr: &Expr, states: &[Span]) -> Option<Span> {
    Some(match expr {
        Expr::Const(number) => Span(End::closed(number.clone()), End::closed(number.clone())),
        Expr::Var(Var::State(index)) => states[*index].clone(),
        Expr::Var(_) => return None,
        Expr::Unary(op, a) => {
            let a = span_of(a, states)?;
            match op {
                Unary::Neg => a.negated(),
                Unary::Abs => {
                    let mirror = a.clone().negated();
                    Span(a.0.max(mirror.0).max(End::default()), a.1.max(mirror.1))
                }
                _ => Span::from_interval(op.enclose(a.enclosure()))?,
            }
        }
        Expr::Binary(op, a, b) => {
            let (a, b) = (span_of(a, states)?, span_of(b, states)?);
            match (op, a.as_point(), b.as_point()) {
                (Binary::Add, ..) => a.plus(b),
                (Binary::Sub, ..) => a.plus(b.negated()),
                (Binary::Mul, Some(factor), _) => b.times(factor),
                (Binary::Mul, _, Some(factor)) => a.times(factor),
                (Binary::Div, _, Some(divisor)) if !divisor.is_zero() => a.times(&divisor.recip()),
                (Binary::Min, ..) => Span(a.0.min(b.0), a.1.min(b.1)),
                (Binary::Max, ..) => Span(a.0.max(b.0), a.1.max(b.1)),
                _ => Span::from_interval(op.enclose(a.enclosure(), b.enclosure()))?,
            }
        }
    })
}

pub(super) fn exact_coverage(formula: &Formula, states: &[Span]) -> Coverage {
    coverage(formula, &|a, relation, b| match span_of(a, states).zip(span_of(b, states)) {
        Some((a, b)) => {
            let Span(lo, hi) = a.plus(b.negated());
            against_zero(lo, hi, relation, End::default())
        }
        None => Coverage::Partial,
    })
}
