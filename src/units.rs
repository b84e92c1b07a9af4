//! Numbers as people read them.

/// `value` with no more than `digits` significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// Four significant digits at most.
pub(crate) fn number(value: f64) -> String {
    shortest(rounded(value, 4))
}

/// The shortest text that is read back as `value`.
pub(crate) fn shortest(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        1e-4..1e9 => value.to_string(),
        _ => format!("{value:e}"),
    }
}

/// Four significant digits of a bound, rounded so that it is still one: up if `upper`.
pub(crate) fn bound(value: f64, upper: bool) -> f64 {
    let near = rounded(value, 4);
    // A few units in the last place are the noise of the arithmetic, as in 3 * 0.1.
    if rounded(value, 14) == near || (near > value) == upper {
        return near;
    }
    let step = 10_f64.powf(value.abs().log10().floor() - 3.0);
    rounded(if upper { near + step } else { near - step }, 4)
}

/// A value and its unit, if it has one.
pub(crate) fn quantity(value: f64, unit: Option<&str>) -> String {
    unit.map_or_else(|| number(value), |unit| format!("{} {unit}", number(value)))
}

/// The unit of time in which `seconds` reads best, and how many of it make a second.
pub(crate) fn time_unit(seconds: f64) -> (&'static str, f64) {
    match rounded(seconds.abs(), 4) {
        0.0 | 1.0.. => ("s", 1.0),
        1e-3.. => ("ms", 1e3),
        1e-6.. => ("µs", 1e6),
        _ => ("ns", 1e9),
    }
}

/// A time with its SI prefix.
pub(crate) fn time(seconds: f64) -> String {
    let (unit, scale) = time_unit(seconds);
    quantity(seconds * scale, Some(unit))
}

/// A count with its thousands set apart.
pub(crate) fn count(value: impl ToString) -> String {
    let mut digits = value.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

/// As `1 run` and `1,000 runs`.
pub(crate) fn counted(value: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(value), if value == 1 { "" } else { "s" })
}

/// A share, which reads 0% or 100% only if it is.
pub(crate) fn percent(part: usize, whole: usize) -> String {
    let share = 100.0 * part as f64 / whole.max(1) as f64;
    match share {
        _ if part == 0 || part == whole => format!("{share}%"),
        ..0.1 => "under 0.1%".into(),
        99.9.. => "over 99.9%".into(),
        _ => format!("{share:.1}%"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_take_the_nearest_prefix() {
        let times = [0.0, 12.3456, 0.1, 0.000_999_99, 2.5e-6, 3e-8].map(time);
        assert_eq!(times, ["0 s", "12.35 s", "100 ms", "1 ms", "2.5 µs", "30 ns"]);
    }

    #[test]
    fn a_rounded_bound_is_still_a_bound() {
        assert_eq!([bound(1.23412, true), bound(1.23488, false)], [1.235, 1.234]);
        assert_eq!([bound(-1.23412, false), bound(-1.23488, true)], [-1.235, -1.234]);
        assert_eq!([bound(3.0 * 0.1, true), bound(0.0, false)], [0.3, 0.0]);
    }

    #[test]
    fn counts_and_shares_do_not_mislead() {
        assert_eq!(
            [0, 999, 1000, 262_144, 1_048_576].map(count),
            ["0", "999", "1,000", "262,144", "1,048,576"]
        );
        let shares = [0, 1, 5000, 9999, 10_000].map(|part| percent(part, 10_000));
        assert_eq!(shares, ["0%", "under 0.1%", "50.0%", "over 99.9%", "100%"]);
    }
}
