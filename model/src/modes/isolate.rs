//! Solving an equation for a variable whose coefficient is not constant, as in `v = R*i`.

use super::linear::Linear;
use crate::number::integer;
use crate::{Binary, Expr, Unary, Var};

/// The value of `var` that makes `form` zero, if `form` is `slope · var + offset` with neither part
/// mentioning `var`. Where the slope is zero the value is undefined, and so is any step that uses it.
pub(super) fn isolate(form: &Linear, var: Var) -> Option<Linear> {
    let (slope, offset) = split(&form.to_expr(), var)?;
    let slope = Linear::of(&slope);
    (slope != Linear::default()).then(|| Linear::of(&(-offset / slope.to_expr())))
}

fn split(expr: &Expr, var: Var) -> Option<(Expr, Expr)> {
    let free = |part: &Expr| !part.mentions(&|v| v == var);
    let each = |part: &Expr, op: &dyn Fn(Expr) -> Expr| {
        split(part, var).map(|(slope, offset)| (op(slope), op(offset)))
    };
    match expr {
        _ if free(expr) => Some((Expr::Const(integer(0)), expr.clone())),
        Expr::Var(_) => Some((Expr::Const(integer(1)), Expr::Const(integer(0)))),
        Expr::Unary(Unary::Neg, a) => each(a, &|part| -part),
        Expr::Binary(Binary::Add, a, b) => {
            let (a, b) = (split(a, var)?, split(b, var)?);
            Some((a.0 + b.0, a.1 + b.1))
        }
        Expr::Binary(Binary::Mul, a, b) if free(a) => each(b, &|part| Expr::clone(a) * part),
        Expr::Binary(Binary::Mul, a, b) if free(b) => each(a, &|part| part * Expr::clone(b)),
        Expr::Binary(Binary::Div, a, b) if free(b) => each(a, &|part| {
            if Linear::of(&part) == Linear::default() { part } else { part / Expr::clone(b) }
        }),
        _ => None,
    }
}
