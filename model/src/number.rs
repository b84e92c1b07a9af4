//! Exact numbers.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::Interval;

/// A constant of a scenario. Decimals and their sums, products and quotients are exact; `pi` and
/// the values of functions stand for a nearby double.
pub type Number = BigRational;

/// The nearest double.
pub fn to_f64(number: &Number) -> f64 {
    number.to_f64().unwrap_or(f64::NAN)
}

/// The tightest interval of doubles around `number`.
pub(crate) fn enclose(number: &Number) -> Interval {
    let near = to_f64(number);
    match Number::from_float(near) {
        Some(exact) if exact == *number => Interval::point(near),
        Some(exact) if exact < *number => Interval::new(near, near.next_up()),
        Some(_) => Interval::new(near.next_down(), near),
        None => Interval::UNDEFINED,
    }
}

pub(crate) fn integer(value: i64) -> Number {
    Number::from_integer(value.into())
}
