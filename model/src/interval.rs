//! Interval arithmetic, rounded outward.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The closed interval `[lo, hi]`. Every operation's result contains the exact real result.
///
/// An operation that may be undefined on its operands gives [`Interval::UNDEFINED`], which
/// spreads through all later operations. An end that is exactly zero stays zero, so signs survive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub lo: f64,
    /// The upper end.
    pub hi: f64,
}

/// Relative error allowed for the `libm` functions, which are good to two units in the last place.
const LIBM_ERROR: f64 = 8.0 * f64::EPSILON;

/// At least one unit in the last place below `x`, unless `x` is zero or subnormal, where sums are exact.
#[inline]
fn down(x: f64) -> f64 {
    x - x.abs() * f64::EPSILON
}

#[inline]
fn up(x: f64) -> f64 {
    x + x.abs() * f64::EPSILON
}

/// Cheaper than `f64::min`, and only for operands known not to be NaN.
#[inline]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
fn greatest(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Interval {
    /// Exactly zero.
    pub const ZERO: Self = Self::point(0.0);
    /// Exactly one.
    pub const ONE: Self = Self::point(1.0);
    /// The result of an operation outside its domain.
    pub const UNDEFINED: Self = Self::point(f64::NAN);

    /// `[lo, hi]`.
    #[inline]
    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    /// `[x, x]`.
    #[inline]
    pub const fn point(x: f64) -> Self {
        Self { lo: x, hi: x }
    }

    /// `[-radius, radius]`.
    #[inline]
    pub const fn around_zero(radius: f64) -> Self {
        Self::new(-radius, radius)
    }

    /// False after an overflow or an undefined operation.
    #[inline]
    pub fn is_finite(self) -> bool {
        (self.hi - self.lo).is_finite()
    }

    /// A point near the middle.
    #[inline]
    pub fn mid(self) -> f64 {
        0.5 * self.lo + 0.5 * self.hi
    }

    /// An upper bound on `hi - lo`.
    #[inline]
    pub fn width(self) -> f64 {
        up(self.hi - self.lo)
    }

    /// The largest absolute value.
    #[inline]
    pub fn magnitude(self) -> f64 {
        self.abs().hi
    }

    /// Whether `x` lies inside.
    #[inline]
    pub fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi
    }

    /// Whether `other` lies inside.
    #[inline]
    pub fn encloses(self, other: Self) -> bool {
        self.lo <= other.lo && other.hi <= self.hi
    }

    /// The smallest interval that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self::new(least(self.lo, other.lo), greatest(self.hi, other.hi)).unless_broken(self, other)
    }

    /// The common part of two finite intervals, if there is one.
    #[inline]
    pub fn intersect(self, other: Self) -> Option<Self> {
        let common = Self::new(greatest(self.lo, other.lo), least(self.hi, other.hi));
        (common.lo <= common.hi).then_some(common)
    }

    /// Wider by `margin` at each end.
    #[inline]
    pub fn widen(self, margin: f64) -> Self {
        self + Self::around_zero(margin)
    }

    #[inline]
    fn unless_broken(self, a: Self, b: Self) -> Self {
        if a.is_finite() && b.is_finite() { self } else { Self::UNDEFINED }
    }

    /// Rounds a product or quotient outward. Either may underflow, so the ends also move by the
    /// smallest normal number, except where the operands' signs settle the result's.
    #[inline]
    fn from_corners(corners: [f64; 4], a: Self, b: Self) -> Self {
        let [p, q, r, s] = corners;
        if !(p + q + r + s).is_finite() {
            return Self::UNDEFINED;
        }
        let lo = least(least(p, q), least(r, s));
        let hi = greatest(greatest(p, q), greatest(r, s));
        if lo != 0.0 && hi != 0.0 {
            return Self::new(down(lo) - f64::MIN_POSITIVE, up(hi) + f64::MIN_POSITIVE);
        }
        let may_be_negative = (a.lo < 0.0 && b.hi > 0.0) || (a.hi > 0.0 && b.lo < 0.0);
        let may_be_positive = (a.hi > 0.0 && b.hi > 0.0) || (a.lo < 0.0 && b.lo < 0.0);
        Self::new(
            if may_be_negative { down(lo) - f64::MIN_POSITIVE } else { 0.0 },
            if may_be_positive { up(hi) + f64::MIN_POSITIVE } else { 0.0 },
        )
    }

    /// Widens the values that `libm` gave at the two ends.
    fn from_libm(lo: f64, hi: f64) -> Self {
        let error = |x: f64| if x == 0.0 { 0.0 } else { x.abs() * LIBM_ERROR + f64::MIN_POSITIVE };
        Self::new(lo - error(lo), hi + error(hi))
    }

    fn clamp(self, lo: f64, hi: f64) -> Self {
        Self::new(self.lo.clamp(lo, hi), self.hi.clamp(lo, hi))
    }

    /// Whether the interval may hold `phase + k * period` for a whole `k`.
    fn may_hold_phase(self, phase: f64, period: f64) -> bool {
        let slack = 1e-12 * (1.0 + self.magnitude());
        ((self.lo - phase) / period - slack).ceil() <= (self.hi - phase) / period + slack
    }

    fn sinusoid(self, function: fn(f64) -> f64, peak: f64) -> Self {
        if !self.is_finite() {
            return Self::UNDEFINED;
        }
        let (a, b) = (function(self.lo), function(self.hi));
        let ends = Self::from_libm(least(a, b), greatest(a, b)).clamp(-1.0, 1.0);
        Self::new(
            if self.may_hold_phase(peak + PI, TAU) { -1.0 } else { ends.lo },
            if self.may_hold_phase(peak, TAU) { 1.0 } else { ends.hi },
        )
    }

    pub(crate) fn sin(self) -> Self {
        self.sinusoid(libm::sin, FRAC_PI_2)
    }

    pub(crate) fn cos(self) -> Self {
        self.sinusoid(libm::cos, 0.0)
    }

    pub(crate) fn tan(self) -> Self {
        if self.may_hold_phase(FRAC_PI_2, PI) {
            return Self::UNDEFINED;
        }
        self.increasing(libm::tan)
    }

    fn increasing(self, function: fn(f64) -> f64) -> Self {
        Self::from_libm(function(self.lo), function(self.hi)).unless_broken(self, self)
    }

    pub(crate) fn atan(self) -> Self {
        self.increasing(libm::atan)
    }

    pub(crate) fn tanh(self) -> Self {
        self.increasing(libm::tanh).clamp(-1.0, 1.0)
    }

    pub(crate) fn exp(self) -> Self {
        let value = self.increasing(libm::exp).clamp(0.0, f64::INFINITY);
        Self::new(value.lo, value.hi + f64::MIN_POSITIVE)
    }

    pub(crate) fn log(self) -> Self {
        if self.lo > 0.0 { self.increasing(libm::log) } else { Self::UNDEFINED }
    }

    pub(crate) fn sqrt(self) -> Self {
        if self.lo >= 0.0 {
            Self::new(down(self.lo.sqrt()), up(self.hi.sqrt()))
        } else {
            Self::UNDEFINED
        }
    }

    #[inline]
    pub(crate) fn abs(self) -> Self {
        let far = greatest(self.lo.abs(), self.hi.abs());
        Self::new(greatest(0.0, greatest(self.lo, -self.hi)), far).unless_broken(self, self)
    }

    pub(crate) fn min(self, other: Self) -> Self {
        Self::new(least(self.lo, other.lo), least(self.hi, other.hi)).unless_broken(self, other)
    }

    pub(crate) fn max(self, other: Self) -> Self {
        -(-self).min(-other)
    }

    pub(crate) fn powi(self, exponent: i32) -> Self {
        let n = exponent.unsigned_abs();
        let power_of = |x: f64| {
            let (mut result, mut square, mut rest) = (Self::ONE, Self::point(x), n);
            while rest > 0 {
                if rest % 2 == 1 {
                    result = result * square;
                }
                square = square * square;
                rest /= 2;
            }
            result
        };
        let base = if n.is_multiple_of(2) { self.abs() } else { self };
        let power = Self::new(power_of(base.lo).lo, power_of(base.hi).hi).unless_broken(self, self);
        if exponent < 0 { Self::ONE / power } else { power }
    }

    /// `self ^ exponent` for a base that is not negative.
    pub(crate) fn pow(self, exponent: Self) -> Self {
        if self.lo == 0.0 && exponent.lo > 0.0 {
            let top = Self::point(greatest(self.hi, f64::MIN_POSITIVE));
            return Self::ZERO.hull((exponent * top.log()).exp()).unless_broken(self, exponent);
        }
        (exponent * self.log()).exp()
    }
}

impl Neg for Interval {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }
}

impl Add for Interval {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(down(self.lo + other.lo), up(self.hi + other.hi))
    }
}

impl Sub for Interval {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(down(self.lo - other.hi), up(self.hi - other.lo))
    }
}

impl Mul for Interval {
    type Output = Self;
    #[inline]
    fn mul(self, b: Self) -> Self {
        let a = self;
        Self::from_corners([a.lo * b.lo, a.lo * b.hi, a.hi * b.lo, a.hi * b.hi], a, b)
    }
}

impl Div for Interval {
    type Output = Self;
    #[inline]
    fn div(self, b: Self) -> Self {
        let a = self;
        if b.contains(0.0) || !b.is_finite() {
            return Self::UNDEFINED;
        }
        Self::from_corners([a.lo / b.lo, a.lo / b.hi, a.hi / b.lo, a.hi / b.hi], a, b)
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::{Binary, Number, Unary};

    /// An interval of any size from subnormal up, often with an end at zero, and a point of it.
    fn draw(rng: &mut ChaCha8Rng, exponents: std::ops::Range<i32>) -> (Interval, f64) {
        let scale = 10_f64.powi(rng.random_range(exponents));
        let mut end =
            || if rng.random_ratio(1, 6) { 0.0 } else { scale * rng.random_range(-9.0..9.0) };
        let (a, b) = (end(), end());
        let interval = Interval::new(a.min(b), a.max(b));
        let inside = (a + (b - a) * rng.random::<f64>()).clamp(interval.lo, interval.hi);
        (interval, [a, b, inside][rng.random_range(0..3)])
    }

    #[test]
    fn arithmetic_encloses_the_exact_rational_result() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let exact = |x: f64| Number::from_float(x).unwrap();
        for round in 0..4000 {
            let exponents = if round % 8 == 0 { -170..-140 } else { -3..3 };
            let ((a, x), (b, y)) = (draw(&mut rng, exponents.clone()), draw(&mut rng, exponents));
            let (x, y) = (exact(x), exact(y));
            let mut cases =
                vec![(a + b, &x + &y), (a - b, &x - &y), (a * b, &x * &y), (a.powi(3), x.pow(3))];
            assert_eq!((a / b).is_finite(), !b.contains(0.0));
            cases.extend((a / b).is_finite().then(|| (a / b, &x / &y)));
            for (enclosure, value) in cases {
                assert!(
                    exact(enclosure.lo) <= value && value <= exact(enclosure.hi),
                    "{a:?} {b:?}"
                );
            }
        }
    }

    #[test]
    fn functions_enclose_their_values_or_are_undefined() {
        use Unary::{Abs, Atan, Cos, Exp, Log, Sin, Sqrt, Tan, Tanh};
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        for _ in 0..50_000 {
            let ((a, x), (b, y)) = (draw(&mut rng, -2..2), draw(&mut rng, -1..1));
            let unary = [Abs, Atan, Cos, Exp, Log, Sin, Sqrt, Tan, Tanh]
                .map(|op| (op.enclose(a), op.apply(x)));
            let binary = [Binary::Pow, Binary::Min, Binary::Max]
                .map(|op| (op.enclose(a, b), op.apply(x, y)));
            for (enclosure, value) in unary.into_iter().chain(binary) {
                assert!(!enclosure.is_finite() || enclosure.contains(value), "{a:?} {b:?} {value}");
            }
            assert!(a.sin().is_finite() && a.sqrt().is_finite() == (a.lo >= 0.0));
        }
    }

    #[test]
    fn being_undefined_spreads() {
        let (bad, one) = (Interval::UNDEFINED, Interval::ONE);
        let binary = [
            bad * Interval::ZERO,
            one / bad,
            one.min(bad),
            bad.max(one),
            one.hull(bad),
            one.pow(bad),
        ];
        let unary = [bad.abs(), bad.sin(), bad.tanh(), bad.exp(), bad.powi(0)];
        assert!(binary.iter().chain(&unary).all(|value| !value.is_finite()));
    }

    #[test]
    fn an_end_at_zero_stays_there() {
        assert_eq!((Interval::new(0.0, 0.3) * Interval::new(0.1, 0.2) + Interval::ZERO).lo, 0.0);
    }
}
