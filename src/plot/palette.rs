//! Colours that readers with any of the common kinds of colour blindness can tell apart.

use std::fmt;

use crate::units::rounded;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour(pub u32);

pub(crate) const INK: Colour = Colour(0x1c2430);
pub(crate) const WHITE: Colour = Colour(0xffffff);
pub(crate) const GREY: Colour = Colour(0x9aa3ad);
pub(crate) const UNSAFE: Colour = Colour(0x3b4048);
pub(crate) const GOAL: Colour = Colour(0x00795a);
pub(crate) const GOAL_TINT: Colour = Colour(0xd3eee3);
pub(crate) const FAILURE: Colour = Colour(0xc1121f);
pub(crate) const FAULT: Colour = Colour(0xe0119d);
/// From Okabe and Ito's set.
pub(crate) const RUNS: [Colour; 6] = [
    Colour(0x0072b2),
    Colour(0xe69f00),
    Colour(0xcc79a7),
    Colour(0x56b4e9),
    Colour(0xd55e00),
    Colour(0x000000),
];

/// For an input's values, from the least to the greatest.
pub(crate) const DIVERGING: &[Colour] =
    &[Colour(0x3274b5), Colour(0x93c1e2), Colour(0xf7efd2), Colour(0xf4b563), Colour(0xd9731a)];
/// For times. It darkens steadily, so it reads in black and white too.
pub(crate) const SEQUENTIAL: &[Colour] =
    &[Colour(0xf9e55b), Colour(0x74cc6e), Colour(0x2a9d9a), Colour(0x38629c), Colour(0x46246e)];

/// About as many shades as can be matched with a legend.
pub(crate) const MOST_SHADES: usize = 11;

/// A colour for each of some equal steps between round numbers.
#[derive(Clone, Debug)]
pub(crate) struct Ramp {
    lo: f64,
    step: f64,
    pub colours: Vec<Colour>,
}

impl Colour {
    pub fn channels(self) -> [u8; 3] {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue]
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

/// `count` colours evenly along `stops`.
pub(crate) fn shades(stops: &[Colour], count: usize) -> Vec<Colour> {
    let shade = |index: usize| {
        let share = if count > 1 { index as f64 / (count - 1) as f64 } else { 0.0 };
        let place = share * (stops.len() - 1) as f64;
        let (from, to) =
            (stops[place as usize].channels(), stops[place.ceil() as usize].channels());
        let mix = |(a, b): (u8, u8)| f64::from(a) + (f64::from(b) - f64::from(a)) * place.fract();
        Colour(from.into_iter().zip(to).map(mix).fold(0, |all, it| all << 8 | it.round() as u32))
    };
    (0..count).map(shade).collect()
}

impl Ramp {
    pub fn new(stops: &[Colour], lo: f64, hi: f64) -> Self {
        let least = if hi > lo { (hi - lo) / (MOST_SHADES - 1) as f64 } else { 1.0 };
        let decade = 10_f64.powf(least.log10().floor());
        let mut steps = [1.0, 2.0, 2.5, 5.0].into_iter().map(|it| it * decade);
        let step = steps.find(|&step| step >= least).unwrap_or(10.0 * decade);
        let lo = (lo / step).floor() * step;
        let count = (((hi - lo) / step).ceil() as usize).clamp(1, MOST_SHADES);
        Self { lo, step, colours: shades(stops, count) }
    }

    pub fn index(&self, value: f64) -> usize {
        (((value - self.lo) / self.step) as usize).min(self.colours.len() - 1)
    }

    /// Where the colour of this index begins.
    pub fn edge(&self, index: usize) -> f64 {
        // The index of zero is whole, and adding would leave a crumb such as 5e-17 there.
        rounded(((self.lo / self.step).round() + index as f64) * self.step, 10)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_covers_its_values_in_round_steps() {
        let ramp = Ramp::new(DIVERGING, -0.27, 0.58);
        let edges: Vec<_> = (0..=ramp.colours.len()).map(|index| ramp.edge(index)).collect();
        assert_eq!(edges, [-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]);
        assert_eq!([-0.27, 0.05, 0.58].map(|value| ramp.index(value)), [0, 3, 8]);
        assert_eq!(Ramp::new(SEQUENTIAL, 0.0, 0.0).index(0.0), 0);
    }
}
