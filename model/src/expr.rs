//! Arithmetic expressions.

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use num_traits::ToPrimitive;

use crate::Interval;
use crate::number::{Number, enclose, to_f64};

/// A variable, by its place in its table of the scenario.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Var {
    /// The present value of a state variable.
    State(usize),
    /// An input.
    Input(usize),
    /// A disturbance.
    Disturbance(usize),
    /// An auxiliary variable.
    Aux(usize),
    /// What the equations define for a state variable: `der(x)` in continuous time, `x'` in discrete time.
    Update(usize),
}

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs, reason = "the names are those of mathematics")]
#[non_exhaustive]
pub enum Unary {
    Neg,
    Sin,
    Cos,
    Tan,
    Atan,
    Exp,
    Log,
    Sqrt,
    Abs,
    Tanh,
}

/// A function of two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs, reason = "the names are those of mathematics")]
#[non_exhaustive]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Min,
    Max,
}

impl Unary {
    pub(crate) fn apply(self, x: f64) -> f64 {
        match self {
            Self::Neg => -x,
            Self::Sin => libm::sin(x),
            Self::Cos => libm::cos(x),
            Self::Tan => libm::tan(x),
            Self::Atan => libm::atan(x),
            Self::Exp => libm::exp(x),
            Self::Log => libm::log(x),
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            Self::Tanh => libm::tanh(x),
        }
    }

    pub(crate) fn enclose(self, x: Interval) -> Interval {
        match self {
            Self::Neg => -x,
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Atan => x.atan(),
            Self::Exp => x.exp(),
            Self::Log => x.log(),
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            Self::Tanh => x.tanh(),
        }
    }
}

impl Binary {
    #[inline]
    pub(crate) fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow if b == 2.0 => a * a,
            Self::Pow => libm::pow(a, b),
            Self::Min | Self::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }

    #[inline]
    pub(crate) fn enclose(self, a: Interval, b: Interval) -> Interval {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => match b.lo.to_i32() {
                Some(n) if b == Interval::point(n.into()) => a.powi(n),
                _ => a.pow(b),
            },
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }
}

/// An arithmetic expression. Named constants have been replaced by their values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Expr {
    /// A constant.
    Const(Number),
    /// A variable.
    Var(Var),
    /// A function of one expression.
    Unary(Unary, Arc<Expr>),
    /// A function of two expressions.
    Binary(Binary, Arc<Expr>, Arc<Expr>),
}

impl Expr {
    pub(crate) fn unary(op: Unary, a: Self) -> Self {
        Self::Unary(op, Arc::new(a))
    }

    pub(crate) fn binary(op: Binary, a: Self, b: Self) -> Self {
        Self::Binary(op, Arc::new(a), Arc::new(b))
    }

    /// The value in floating point. For many evaluations, compile a [`Program`](crate::Program).
    pub fn eval(&self, value_of: &impl Fn(Var) -> f64) -> f64 {
        match self {
            Self::Const(number) => to_f64(number),
            Self::Var(var) => value_of(*var),
            Self::Unary(op, a) => op.apply(a.eval(value_of)),
            Self::Binary(op, a, b) => op.apply(a.eval(value_of), b.eval(value_of)),
        }
    }

    pub(crate) fn enclose(&self, range_of: &impl Fn(Var) -> Interval) -> Interval {
        match self {
            Self::Const(number) => enclose(number),
            Self::Var(var) => range_of(*var),
            Self::Unary(op, a) => op.enclose(a.enclose(range_of)),
            Self::Binary(op, a, b) => op.enclose(a.enclose(range_of), b.enclose(range_of)),
        }
    }

    /// Whether some variable of the expression passes `test`.
    pub fn mentions(&self, test: &impl Fn(Var) -> bool) -> bool {
        match self {
            Self::Const(_) => false,
            Self::Var(var) => test(*var),
            Self::Unary(_, a) => a.mentions(test),
            Self::Binary(_, a, b) => a.mentions(test) || b.mentions(test),
        }
    }

    /// A copy in which each variable that has a `replacement` is replaced.
    pub(crate) fn substitute(&self, replacement: &impl Fn(Var) -> Option<Self>) -> Self {
        match self {
            Self::Const(_) => self.clone(),
            Self::Var(var) => replacement(*var).unwrap_or_else(|| self.clone()),
            Self::Unary(op, a) => Self::unary(*op, a.substitute(replacement)),
            Self::Binary(op, a, b) => {
                Self::binary(*op, a.substitute(replacement), b.substitute(replacement))
            }
        }
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Expr {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self::binary(Binary::$name, self, other)
            }
        }
    };
}
operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl Neg for Expr {
    type Output = Self;
    fn neg(self) -> Self {
        Self::unary(Unary::Neg, self)
    }
}
