//! Exact linear forms.

use std::collections::BTreeMap;

use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::{Binary, Expr, Number, Unary, Var};

/// Larger powers of a constant are left to interval arithmetic, to keep the rationals short.
const MAX_EXACT_POWER: i32 = 16;

/// `constant + Σ coefficient · term`, where a term is a variable or a nonlinear expression that is
/// treated as one. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Linear {
    pub terms: BTreeMap<Expr, Number>,
    pub constant: Number,
}

impl Linear {
    pub fn constant(constant: Number) -> Self {
        Self { terms: BTreeMap::new(), constant }
    }

    pub fn var(var: Var) -> Self {
        Self::term(Expr::Var(var))
    }

    fn term(term: Expr) -> Self {
        Self { terms: BTreeMap::from([(term, Number::one())]), constant: Number::zero() }
    }

    pub fn of(expr: &Expr) -> Self {
        match expr {
            Expr::Const(number) => Self::constant(number.clone()),
            Expr::Var(var) => Self::var(*var),
            Expr::Unary(op, a) => Self::of_unary(*op, Self::of(a)),
            Expr::Binary(op, a, b) => Self::of_binary(*op, Self::of(a), Self::of(b)),
        }
    }

    fn of_unary(op: Unary, a: Self) -> Self {
        match (op, a.as_constant()) {
            (Unary::Neg, _) => a.negated(),
            (Unary::Abs, Some(value)) => Self::constant(value.abs()),
            _ => Self::term(Expr::unary(op, a.to_expr())),
        }
    }

    fn of_binary(op: Binary, a: Self, b: Self) -> Self {
        let small_power = |n: &Number| {
            n.to_i32().filter(|power| n.is_integer() && (0..=MAX_EXACT_POWER).contains(power))
        };
        match (op, a.as_constant(), b.as_constant()) {
            (Binary::Add, ..) => a.plus(&Number::one(), &b),
            (Binary::Sub, ..) => a.minus(&b),
            (Binary::Mul, Some(factor), _) => b.scaled(factor),
            (Binary::Mul, _, Some(factor)) => a.scaled(factor),
            (Binary::Div, _, Some(divisor)) if !divisor.is_zero() => a.scaled(&divisor.recip()),
            (Binary::Min, Some(x), Some(y)) => Self::constant(x.min(y).clone()),
            (Binary::Max, Some(x), Some(y)) => Self::constant(x.max(y).clone()),
            (Binary::Pow, _, Some(n)) if n.is_one() => a,
            (Binary::Pow, Some(x), Some(n)) if let Some(n) = small_power(n) => {
                Self::constant(x.pow(n))
            }
            _ => Self::term(Expr::binary(op, a.to_expr(), b.to_expr())),
        }
    }

    pub fn to_expr(&self) -> Expr {
        let product = |(term, coefficient): (&Expr, &Number)| {
            if coefficient.is_one() {
                term.clone()
            } else if (-coefficient).is_one() {
                -term.clone()
            } else {
                Expr::Const(coefficient.clone()) * term.clone()
            }
        };
        let constant = Expr::Const(self.constant.clone());
        match self.terms.iter().map(product).reduce(|a, b| a + b) {
            None => constant,
            Some(sum) if self.constant.is_zero() => sum,
            Some(sum) => sum + constant,
        }
    }

    pub fn as_constant(&self) -> Option<&Number> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn scaled(&self, factor: &Number) -> Self {
        Self::default().plus(factor, self)
    }

    pub fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|(term, coefficient)| (term.clone(), -coefficient));
        Self { terms: terms.collect(), constant: -&self.constant }
    }

    /// `self + factor · other`.
    pub fn plus(mut self, factor: &Number, other: &Self) -> Self {
        if !other.constant.is_zero() {
            self.constant += factor * &other.constant;
        }
        for (term, coefficient) in &other.terms {
            let mut sum = factor * coefficient;
            if let Some(earlier) = self.terms.remove(term) {
                sum += earlier;
            }
            if !sum.is_zero() {
                self.terms.insert(term.clone(), sum);
            }
        }
        self
    }

    pub fn minus(self, other: &Self) -> Self {
        self.plus(&-Number::one(), other)
    }

    pub fn coefficient(&self, var: Var) -> Option<&Number> {
        self.terms.get(&Expr::Var(var))
    }

    /// The variables that are terms of their own.
    pub fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + '_ {
        self.terms.keys().filter_map(|term| match term {
            Expr::Var(var) => Some(*var),
            _ => None,
        })
    }

    pub fn mentions(&self, test: &impl Fn(Var) -> bool) -> bool {
        self.terms.keys().any(|term| term.mentions(test))
    }

    pub fn is_nonlinear_in(&self, var: Var) -> bool {
        self.terms.keys().any(|term| !matches!(term, Expr::Var(_)) && term.mentions(&|v| v == var))
    }

    /// The value of `var` that makes the form zero; `var` is a term, and in no other term.
    pub fn solved_for(&self, var: Var) -> Option<Self> {
        let mut rest = self.clone();
        let coefficient = rest.terms.remove(&Expr::Var(var))?;
        (!self.is_nonlinear_in(var)).then(|| rest.scaled(&-coefficient.recip()))
    }

    pub fn substitute(&mut self, var: Var, value: &Self) {
        if self.is_nonlinear_in(var) {
            let value = value.to_expr();
            *self = Self::of(&self.to_expr().substitute(&|v| (v == var).then(|| value.clone())));
        } else if let Some(coefficient) = self.terms.remove(&Expr::Var(var)) {
            *self = std::mem::take(self).plus(&coefficient, value);
        }
    }
}
