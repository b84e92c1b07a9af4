//! Everything that the equations leave open, decided by a seed.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Within a period, the adversary may change its mind at these many instants.
pub(crate) const INSTANTS: u64 = 8;

/// How a list of picks changes over a run.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    ConstantExtremes,
    /// Extremes, drawn again at a sample with this probability.
    SwitchingExtremes(f64),
    Random,
    ExtremesWithinPeriod,
    RandomWithinPeriod,
    ConstantRandom,
}

const STYLES: u64 = 6;

/// Numbers from 0, the least value of something, to 1, its greatest.
#[derive(Clone, Debug)]
struct Picks {
    style: Style,
    shares: Vec<f64>,
}

impl Picks {
    /// The bits of `corner` say which extremes come first.
    fn new(style: Style, count: usize, corner: u64, rng: &mut ChaCha8Rng) -> Self {
        let first = |index: usize| match style {
            Style::ConstantRandom => rng.random(),
            _ => (corner.unbounded_shr(index as u32) & 1) as f64,
        };
        Self { style, shares: (0..count).map(first).collect() }
    }

    #[inline]
    fn renew(&mut self, rng: &mut ChaCha8Rng) {
        for share in &mut self.shares {
            *share = match self.style {
                Style::ConstantExtremes | Style::ConstantRandom => return,
                Style::SwitchingExtremes(chance) if !rng.random_bool(chance) => *share,
                Style::SwitchingExtremes(_) | Style::ExtremesWithinPeriod => {
                    f64::from(rng.random::<bool>())
                }
                Style::Random | Style::RandomWithinPeriod => rng.random(),
            };
        }
    }
}

/// Picks disturbances, free variables, one of several modes, and sensor errors.
#[derive(Clone, Debug)]
pub(crate) struct Adversary {
    rng: ChaCha8Rng,
    /// The disturbances, then the free variables of whichever mode applies.
    plant: Picks,
    disturbances: usize,
    noise: Picks,
    favourite_mode: f64,
}

impl Adversary {
    /// Consecutive seeds take the styles in turn, and every sixth one the next corner.
    pub fn new(seed: u64, disturbances: usize, choices: usize, sensors: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let switching = Style::SwitchingExtremes(0.5_f64.powi(rng.random_range(0..8)));
        let (style, noise_style) = match seed % STYLES {
            0 => (Style::ConstantExtremes, Style::ConstantExtremes),
            1 => (switching, switching),
            2 => (Style::Random, Style::Random),
            3 => (Style::ExtremesWithinPeriod, Style::SwitchingExtremes(1.0)),
            4 => (Style::RandomWithinPeriod, Style::ConstantExtremes),
            _ => (Style::ConstantRandom, Style::Random),
        };
        let (corner, count) = (seed / STYLES, disturbances + choices);
        let plant = Picks::new(style, count, corner, &mut rng);
        let noise = Picks::new(noise_style, sensors, corner.unbounded_shr(count as u32), &mut rng);
        Self { favourite_mode: rng.random(), rng, plant, disturbances, noise }
    }

    /// Picks anew at one of a period's [`INSTANTS`], and says until which one the picks hold.
    #[inline]
    pub fn renew(&mut self, instant: u64) -> u64 {
        self.plant.renew(&mut self.rng);
        let restless =
            matches!(self.plant.style, Style::ExtremesWithinPeriod | Style::RandomWithinPeriod);
        if restless && !self.plant.shares.is_empty() {
            self.rng.random_range(instant + 1..=INSTANTS)
        } else {
            INSTANTS
        }
    }

    #[inline]
    pub fn disturbances(&self) -> &[f64] {
        &self.plant.shares[..self.disturbances]
    }

    #[inline]
    pub fn choices(&self) -> &[f64] {
        &self.plant.shares[self.disturbances..]
    }

    /// Tries other values of the free variables, because no mode allows these.
    pub fn choose_again(&mut self) {
        self.plant.shares[self.disturbances..].fill_with(|| self.rng.random());
    }

    /// One of several modes that apply.
    pub fn one_of(&mut self, count: usize) -> usize {
        match self.plant.style {
            Style::ConstantExtremes | Style::ConstantRandom => {
                (self.favourite_mode * count as f64) as usize
            }
            _ => self.rng.random_range(0..count as u32) as usize,
        }
    }

    /// The errors of the noisy sensors at a new sample.
    #[inline]
    pub fn sensor_errors(&mut self) -> &[f64] {
        self.noise.renew(&mut self.rng);
        &self.noise.shares
    }
}
