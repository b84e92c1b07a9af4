//! An axis that is logarithmic where its values lie far apart, as flash does over a range of bits.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

/// The share of the values' spread that is left free at each end.
const MARGIN: f64 = 0.12;
const MOST_TICKS: usize = 9;

pub(super) struct Scale {
    range: Range<f64>,
    is_logarithmic: bool,
}

impl Scale {
    /// For at least one value, none of them negative.
    pub fn around(values: impl Iterator<Item = f64>) -> Self {
        let (lo, hi) = values.fold((f64::MAX, 0.0), |(lo, hi), it| (it.min(lo), it.max(hi)));
        if lo > hi * 1e-9 && hi > 10.0 * lo {
            let margin = (hi / lo).powf(MARGIN);
            return Self { range: lo / margin..hi * margin, is_logarithmic: true };
        }
        let spread = if hi < 1e-100 { 1.0 } else { (hi - lo).max(0.05 * hi) };
        let range = lo - MARGIN * spread..hi + MARGIN * spread;
        Self { range, is_logarithmic: false }
    }

    pub fn title(&self, quantity: &str) -> String {
        format!("{quantity}{}", if self.is_logarithmic { ", log scale" } else { "" })
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        let [lo, hi, value] = [self.range.start, self.range.end, *value]
            .map(|it| if self.is_logarithmic { it.ln() } else { it });
        RangedCoordf64::from(lo..hi).map(&value, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            return Vec::new();
        }
        let Range { start, end } = self.range;
        let mut ticks = match self.is_logarithmic {
            false => RangedCoordf64::from(start..end).key_points(MOST_TICKS),
            true => {
                let decades = start.log10().floor() as i32..=end.log10().floor() as i32;
                let digits: &[f64] = if end > 1e4 * start { &[1.0] } else { &[1.0, 2.0, 5.0] };
                decades
                    .flat_map(|power| digits.iter().map(move |it| it * 10_f64.powi(power)))
                    .collect()
            }
        };
        ticks.retain(|tick| *tick >= 0.0 && self.range.contains(tick));
        ticks
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
