//! `--vary NAME=VALUES`.

use std::str::FromStr;

use crate::units::{rounded, shortest};

/// A sweep must fit into one job array.
pub(super) const MOST_DESIGNS: usize = crate::slurm::MOST_TASKS;

/// A name, and the distinct values that it takes.
#[derive(Clone, Debug)]
pub(super) struct Variation {
    pub name: String,
    pub values: Vec<String>,
}

impl FromStr for Variation {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
        let (name, list) = parts.ok_or("expected NAME=VALUES, as in b=8,9,10 or b=6..10")?;
        let mut values = Vec::new();
        for item in items(list) {
            for value in expand(item.trim())? {
                if !values.contains(&value) {
                    values.push(value);
                }
            }
            if values.len() > MOST_DESIGNS {
                return Err(too_many());
            }
        }
        Ok(Self { name: name.trim().into(), values })
    }
}

pub(super) fn too_many() -> String {
    format!("a sweep may have at most {MOST_DESIGNS} designs")
}

/// Splits at the commas outside brackets, so that `min(a, b)` is one value.
fn items(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    list.split(move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth <= 0
    })
}

/// One value, or those of `FIRST..LAST` or `FIRST..LAST:STEP`.
fn expand(item: &str) -> Result<Vec<String>, String> {
    let Some((first, rest)) = item.split_once("..") else {
        return if item.is_empty() {
            Err("a value is empty".into())
        } else {
            Ok(vec![item.into()])
        };
    };
    let (last, step) = rest.split_once(':').map_or((rest, None), |(last, step)| (last, Some(step)));
    let number = |text: &str| {
        // `1...5` would otherwise run from 1 to 0.5.
        let value = text.trim().parse().ok().filter(|_| !item.contains("..."));
        value
            .filter(|it: &f64| it.is_finite())
            .ok_or("a range has numbers, as in 6..10 or 0.5..2:0.25")
    };
    let (first, last) = (number(first)?, number(last.trim_start_matches('='))?);
    let step = match step {
        Some(step) => number(step)?,
        None if first.fract() == 0.0 && last.fract() == 0.0 => 1.0,
        None => return Err("a range of fractions needs a step, as in 0.5..2:0.25".into()),
    };
    if first > last || step <= 0.0 {
        return Err("a range runs from its lower end to its upper one, in positive steps".into());
    }
    // Binary fractions must neither lose the last value nor show, as in 0.1 + 0.2.
    let steps = ((last - first) / step + 1e-9).floor();
    if steps >= MOST_DESIGNS as f64 {
        return Err(too_many());
    }
    let tidy = |value: f64| if value.abs() < step * 1e-9 { 0.0 } else { rounded(value, 13) };
    let later = (1..=steps as u32).map(|index| tidy(first + f64::from(index) * step));
    Ok([first].into_iter().chain(later).map(shortest).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(list: &str) -> Result<String, String> {
        Ok(format!("b={list}").parse::<Variation>()?.values.join(" | "))
    }

    #[test]
    fn lists_and_ranges_give_each_value_once() {
        assert_eq!(values("4, 6..8,7,min(1, 2)").unwrap(), "4 | 6 | 7 | 8 | min(1, 2)");
        assert_eq!(values("6..=7").unwrap(), "6 | 7");
        assert_eq!(values("-0.3..0.3:0.1").unwrap(), "-0.3 | -0.2 | -0.1 | 0 | 0.1 | 0.2 | 0.3");
        assert_eq!(values("1e-6..3.5e-6:1e-6").unwrap(), "1e-6 | 2e-6 | 3e-6");
    }

    #[test]
    fn what_is_no_list_is_refused() {
        for list in
            ["", "1,,2", "9..8", "0.5..2", "1..2:0", "a..b", "0...5:0.1", "1..inf", "0..1e18"]
        {
            assert!(values(list).is_err(), "{list}");
        }
    }
}
