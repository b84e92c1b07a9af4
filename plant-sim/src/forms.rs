//! Lists of expressions compiled for evaluation, as a matrix where they are affine.

use quantloop_model::{Binary, Expr, Program, Unary, Var};

use crate::tape::Tape;

/// Expressions over a row of slots.
#[derive(Debug)]
pub(crate) enum Forms {
    /// The number of slots, and for each expression its constant and then their coefficients.
    Affine(usize, Vec<f64>),
    Short(Tape),
    Long(Program),
}

impl Forms {
    pub fn new(exprs: &[Expr], slot_of: &impl Fn(Var) -> usize, slots: usize) -> Self {
        let row = |expr: &Expr| {
            let mut row = slopes(expr, &|var| Some(slot_of(var)), slots)?;
            row.insert(0, expr.eval(&|_| 0.0));
            Some(row)
        };
        match exprs.iter().map(row).collect::<Option<Vec<_>>>() {
            Some(rows) => Self::Affine(slots, rows.concat()),
            None => Tape::new(exprs, slot_of, slots)
                .map_or_else(|| Self::Long(Program::new(exprs, slot_of)), Self::Short),
        }
    }

    /// `slots` goes on with room for a tape's registers.
    #[inline(always)]
    pub fn eval(&self, slots: &mut [f64], results: &mut [f64]) {
        match self {
            Self::Short(tape) => tape.eval(slots, results),
            Self::Long(program) => program.eval(slots, results),
            Self::Affine(width, rows) => {
                let mut rest = &rows[..];
                for result in results {
                    let row;
                    (row, rest) = rest.split_at(width + 1);
                    *result = row[0] + dot(&row[1..], &slots[..*width]);
                }
            }
        }
    }
}

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    match (a, b) {
        ([a0, a1], [b0, b1]) => a0 * b0 + a1 * b1,
        _ => a.iter().zip(b).map(|(a, b)| a * b).sum(),
    }
}

/// The partial derivatives by the variables that have a place, if they are all constants.
pub(crate) fn slopes(
    expr: &Expr,
    place_of: &impl Fn(Var) -> Option<usize>,
    places: usize,
) -> Option<Vec<f64>> {
    if !expr.mentions(&|var| place_of(var).is_some()) {
        return Some(vec![0.0; places]);
    }
    let of = |part: &Expr| slopes(part, place_of, places);
    let scaled = |part: &Expr, factor: f64| Some(of(part)?.iter().map(|s| s * factor).collect());
    let sum = |a: Vec<f64>, b: Vec<f64>| a.iter().zip(b).map(|(a, b)| a + b).collect();
    match expr {
        Expr::Var(var) => Some((0..places).map(|i| f64::from(place_of(*var) == Some(i))).collect()),
        Expr::Unary(Unary::Neg, a) => scaled(a, -1.0),
        Expr::Binary(Binary::Add, a, b) => Some(sum(of(a)?, of(b)?)),
        Expr::Binary(Binary::Sub, a, b) => Some(sum(of(a)?, scaled(b, -1.0)?)),
        Expr::Binary(Binary::Mul, a, b) => match constant(a) {
            Some(factor) => scaled(b, factor),
            None => scaled(a, constant(b)?),
        },
        Expr::Binary(Binary::Div, a, b) => scaled(a, constant(b)?.recip()),
        _ => None,
    }
}

/// The value of an expression without variables.
pub(crate) fn constant(expr: &Expr) -> Option<f64> {
    (!expr.mentions(&|_| true)).then(|| expr.eval(&|_| f64::NAN))
}
