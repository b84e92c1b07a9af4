//! The vector field and the guards of a regime, with the adversary's picks held.

use quantloop_model::PerState;

use super::copy;
use crate::Plant;
use crate::forms::dot;
use crate::mode::Mode;

/// The share of the ranges over which a guard is differenced.
const NUDGE: f64 = 1e-5;
/// A slide's weights count as guards, in units of this size.
const WEIGHT_UNIT: f64 = 1e-9;
/// Within so many of a guard's units, a state is on its border.
const DRIFT: f64 = 1000.0;

/// A second mode, whose field and the first one's push into their common border.
#[derive(Clone, Copy)]
struct Slide<'a> {
    other: &'a Mode,
    /// The border among the guards of the first mode, and of the other.
    border: usize,
    other_border: usize,
}

pub(super) struct Field<'a> {
    pub plant: &'a Plant,
    mode: &'a Mode,
    slide: Option<Slide<'a>>,
    slots: &'a mut [f64],
    shares: &'a [f64],
    guard_count: usize,
}

impl<'a> Field<'a> {
    #[inline]
    pub fn new(plant: &'a Plant, mode: &'a Mode, slots: &'a mut [f64], shares: &'a [f64]) -> Self {
        Self { plant, mode, slide: None, slots, shares, guard_count: mode.guard_count() }
    }

    pub fn ignore_guards(&mut self) {
        self.guard_count = 0;
    }

    #[inline]
    pub fn guard_count(&self) -> usize {
        self.guard_count
    }

    #[inline]
    pub fn is_one_guarded_mode(&self) -> bool {
        self.slide.is_none() && self.guard_count > 0
    }

    #[inline]
    pub fn has_curved_guards(&self) -> bool {
        self.guard_count > 0 && (self.slide.is_some() || self.mode.has_curved_guards())
    }

    #[inline]
    pub fn exponentials(&self) -> Option<&'a super::Exponentials> {
        let exact = self.mode.exponentials(self.plant.period, &self.plant.widths);
        exact.filter(|_| self.slide.is_none())
    }

    /// Becomes Filippov's sliding field if the mode just `left` and this one each lead into the other.
    pub fn slide_if_opposed(&mut self, left: &'a Mode, state: &[f64]) {
        let borders = [self.mode, left].map(|mode| {
            let guards = self.guards_of(mode, state).into_iter().enumerate();
            let nearest = guards.max_by(|a, b| a.1.total_cmp(&b.1));
            nearest.filter(|(_, excess)| excess.abs() < DRIFT).map(|(place, _)| place)
        });
        let [Some(border), Some(other_border)] = borders else { return };
        let slide = Slide { other: left, border, other_border };
        let [(_, outward), (_, other_outward)] = self.both_fields(slide, state);
        if outward > 0.0 && other_outward < 0.0 {
            self.slide = Some(slide);
            self.guard_count += left.guard_count();
        }
    }

    #[inline]
    pub fn slope(&mut self, state: &[f64], slope: &mut [f64]) {
        self.slope_at(|i| state[i], slope);
    }

    /// Takes the state value by value: copying one that was just written stalls the processor.
    #[inline(always)]
    pub fn slope_at(&mut self, state: impl Fn(usize) -> f64, slope: &mut [f64]) {
        for (i, slot) in self.slots[..slope.len()].iter_mut().enumerate() {
            *slot = state(i);
        }
        match self.slide {
            None => self.mode.updates(self.slots, self.shares, slope),
            Some(slide) => self.sliding_slope(slide, slope),
        }
    }

    /// Writes the excess of each guard to the front of `excess`.
    #[inline]
    pub fn guards(&mut self, state: &[f64], excess: &mut [f64]) {
        copy(state, self.slots);
        let (own, rest) = excess.split_at_mut(self.mode.guard_count());
        self.mode.guards(self.slots, self.shares, own);
        if let Some(slide) = self.slide {
            slide.other.guards(self.slots, self.shares, &mut rest[..slide.other.guard_count()]);
            // The slide ends when a field no longer pushes into the border, or errors have led off it.
            let astray = own[slide.border].abs() - DRIFT;
            let [(_, outward), (_, other_outward)] = self.both_fields(slide, state);
            let unit = WEIGHT_UNIT * (outward.abs() + other_outward.abs()) + f64::MIN_POSITIVE;
            own[slide.border] = astray.max(-outward / unit);
            rest[slide.other_border] = other_outward / unit;
        }
    }

    /// The mixture of the two fields that runs along the border.
    #[inline(never)]
    fn sliding_slope(&mut self, slide: Slide, slope: &mut [f64]) {
        let state = PerState::from_slice(&self.slots[..slope.len()]);
        let [(own, outward), (other, other_outward)] = self.both_fields(slide, &state);
        let weight = outward / (outward - other_outward);
        // A little beyond the slide's end the mixture must stay smooth, for the end to be located.
        let weight = if weight.is_nan() { 0.5 } else { weight.clamp(-1.0, 2.0) };
        for ((slope, own), other) in slope.iter_mut().zip(own).zip(other) {
            *slope = own + weight * (other - own);
        }
    }

    /// Each mode's field, with the rate at which it raises the first mode's guard at the border.
    fn both_fields(&mut self, slide: Slide, state: &[f64]) -> [(PerState<f64>, f64); 2] {
        // One normal serves both fields. At a corner of the guard, two would disagree, and drift.
        let mut moved = PerState::from_slice(state);
        let partial = |i: usize| {
            let nudge = NUDGE * self.plant.widths[i];
            let [ahead, behind] = [nudge, -nudge].map(|nudge| {
                moved[i] = state[i] + nudge;
                self.guards_of(self.mode, &moved)[slide.border]
            });
            moved[i] = state[i];
            (ahead - behind) / (2.0 * nudge)
        };
        let normal: PerState<f64> = (0..state.len()).map(partial).collect();
        [self.mode, slide.other].map(|mode| {
            let mut slope = PerState::from_slice(state);
            copy(state, self.slots);
            mode.updates(self.slots, self.shares, &mut slope);
            let rate = dot(&normal, &slope);
            (slope, rate)
        })
    }

    fn guards_of(&mut self, mode: &Mode, state: &[f64]) -> PerState<f64> {
        let mut excess = PerState::from_elem(0.0, mode.guard_count());
        copy(state, self.slots);
        mode.guards(self.slots, self.shares, &mut excess);
        excess
    }
}
