//! Exact arithmetic on constants, within bounds.

use std::cell::Cell;

use num_traits::{Num, One, Signed, ToPrimitive, Zero};

use super::bounds::{LONG_NUMBER_BITS, MAX_LONG_OPERATIONS, MAX_NUMBER_BITS};
use super::error::{ScenarioError, Span};
use crate::number::integer;
use crate::{Binary, Expr, Number, Unary, to_f64};

/// Why a constant has no value.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    DivisionByZero,
    NotFinite,
    Undefined,
    OutOfRange,
    TooLong,
    TooMuch,
}

type Result<T> = std::result::Result<T, Fault>;

impl Fault {
    pub fn at(self, span: &Span) -> ScenarioError {
        let error = |message: &str| ScenarioError::at(span, message);
        match self {
            Self::DivisionByZero => error("division by zero"),
            Self::NotFinite => error("this is not a finite number"),
            Self::Undefined => error("this has no real value").help(
                "`log` needs a positive argument; `sqrt` and fractional powers, no negative one",
            ),
            Self::OutOfRange => error("this number is too large or too small")
                .help("magnitudes go from about 1e-308 to 1e308"),
            Self::TooMuch => error("there is too much arithmetic on very long numbers").help(format!(
                "the limit is {MAX_LONG_OPERATIONS} operations on fractions of over {LONG_NUMBER_BITS} bits"
            )),
            Self::TooLong => error("this number has too many digits").help(format!(
                "constants are exact fractions of at most {MAX_NUMBER_BITS} bits above and below; \
                 `exp(n*log(x))` is a rounded `x^n`"
            )),
        }
    }
}

fn bits(number: &Number) -> u64 {
    number.numer().bits().max(number.denom().bits())
}

fn checked(number: Number) -> Result<Number> {
    if bits(&number) > MAX_NUMBER_BITS {
        Err(Fault::TooLong)
    } else if number.is_zero() || to_f64(&number).is_normal() {
        Ok(number)
    } else {
        Err(Fault::OutOfRange)
    }
}

fn from_double(value: f64) -> Result<Number> {
    let fault = if value.is_nan() { Fault::Undefined } else { Fault::OutOfRange };
    checked(Number::from_float(value).ok_or(fault)?)
}

pub(super) fn pi() -> Number {
    Number::from_float(std::f64::consts::PI).expect("pi is finite")
}

/// A whole number, perhaps signed.
pub(super) fn in_radix(digits: &str, radix: u32) -> Result<Number> {
    if digits.len() as u64 > MAX_NUMBER_BITS {
        return Err(Fault::TooLong);
    }
    Num::from_str_radix(digits, radix)
        .map(Number::from_integer)
        .map_err(|_| Fault::NotFinite)
        .and_then(checked)
}

/// The exact value of a literal such as `-1_000.5e-3`.
pub(super) fn decimal(literal: &str) -> Result<Number> {
    let literal = literal.replace('_', "");
    if literal.len() as u64 > MAX_NUMBER_BITS {
        return Err(Fault::TooLong);
    }
    let (mantissa, exponent) = literal.split_once(['e', 'E']).unwrap_or((&literal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}").parse().map_err(|_| Fault::NotFinite)?;
    let digits = Number::from_integer(digits);
    if digits.is_zero() {
        return Ok(digits);
    }
    if !literal.parse::<f64>().is_ok_and(f64::is_normal) {
        return Err(Fault::OutOfRange);
    }
    // The value is a double and the literal is short, so the exponent is small.
    let exponent: i32 = exponent.parse().map_err(|_| Fault::OutOfRange)?;
    checked(digits * integer(10).pow(exponent - fraction.len() as i32))
}

fn power(base: &Number, exponent: &Number) -> Result<Number> {
    if base.is_zero() && exponent.is_negative() {
        return Err(Fault::DivisionByZero);
    }
    let rounded = Binary::Pow.apply(to_f64(base), to_f64(exponent));
    if !exponent.is_integer() {
        return from_double(rounded);
    }
    if base.is_zero() || base.abs().is_one() {
        let odd = exponent.numer().bit(0);
        return Ok(base.pow(if exponent.is_zero() { 0 } else { 2 - i32::from(odd) }));
    }
    let affordable = |n: &i32| u64::from(n.unsigned_abs()) * (bits(base) - 1) <= MAX_NUMBER_BITS;
    match exponent.to_i32().filter(affordable) {
        Some(n) => checked(base.pow(n)),
        None if rounded.is_normal() => Err(Fault::TooLong),
        None => Err(Fault::OutOfRange),
    }
}

/// `op` of `a`, folded if `a` is constant.
pub(super) fn unary(op: Unary, a: Expr) -> Result<Expr> {
    let Expr::Const(a) = a else { return Ok(Expr::unary(op, a)) };
    Ok(Expr::Const(match op {
        Unary::Neg => -a,
        Unary::Abs => a.abs(),
        Unary::Log if a.is_zero() => return Err(Fault::Undefined),
        _ => from_double(op.apply(to_f64(&a)))?,
    }))
}

/// `op` of `a` and `b`, folded if both are constant. It adds to the count of `long_operations`.
pub(super) fn binary(op: Binary, a: Expr, b: Expr, long_operations: &Cell<usize>) -> Result<Expr> {
    if op == Binary::Div && matches!(&b, Expr::Const(b) if b.is_zero()) {
        return Err(Fault::DivisionByZero);
    }
    let (Expr::Const(x), Expr::Const(y)) = (&a, &b) else { return Ok(Expr::binary(op, a, b)) };
    let value = match op {
        Binary::Add => x + y,
        Binary::Sub => x - y,
        Binary::Mul => x * y,
        Binary::Div => x / y,
        Binary::Pow => power(x, y)?,
        Binary::Min => x.min(y).clone(),
        Binary::Max => x.max(y).clone(),
    };
    if [x, y, &value].into_iter().any(|number| bits(number) > LONG_NUMBER_BITS) {
        long_operations.update(|count| count + 1);
    }
    if long_operations.get() > MAX_LONG_OPERATIONS {
        return Err(Fault::TooMuch);
    }
    checked(value).map(Expr::Const)
}
