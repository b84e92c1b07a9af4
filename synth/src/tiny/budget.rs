//! Picks, among ever smaller and slower laws, one that meets the limits as the caller measures them.

use std::collections::BTreeMap;

use quantloop_model::{Limits, Problem};

use super::Stop;
use super::descent::Pace;
use super::search::Search;
use crate::codegen::Function;
use crate::{CFiles, ControlLaw, SynthError};

/// Measurements do not vary evenly along the laws, so this many around the likeliest are tried.
const NEIGHBOURS: usize = 6;
/// Three periods of 0.1 s meet a limit of 0.3 s.
const NOISE: f64 = 1e-12;

/// What a controller takes. A figure that has not been measured meets any limit.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// Code and constants on the target. It begins as an estimate.
    pub flash_bytes: u64,
    /// The longest set-up time, in seconds; infinite if a run never sets up.
    pub setup_time: Option<f64>,
    /// The largest ripple of each state variable; empty if it has not been measured.
    pub ripple: Vec<f64>,
}

/// One of the limits of a budget.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(tag = "limit", content = "variable", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Limit {
    /// `flash_bytes`.
    FlashBytes,
    /// `setup_time`.
    SetupTime,
    /// The `ripple` of the state variable with this name.
    Ripple(String),
}

/// A limit that stands in the way.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Miss {
    /// Which one.
    #[serde(flatten)]
    pub limit: Limit,
    /// What it allows.
    pub allowed: f64,
    /// What the chosen controller takes.
    pub measured: f64,
    /// The least that any measured controller takes. If that is allowed, the limit could be met,
    /// but only by missing another.
    pub best: f64,
}

/// How the chosen controller stands to the budget.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct BudgetReport {
    /// The number of controllers that were measured.
    pub candidates: usize,
    /// The figures of the chosen one.
    pub measured: Measurement,
    /// Empty if the budget is met. Otherwise no measured controller misses fewer limits, or as many
    /// by a smaller factor.
    pub missed: Vec<Miss>,
}

/// Limits, and the way to measure a controller.
pub(crate) struct Budget<'a, E> {
    pub limits: &'a Limits,
    pub measure: &'a mut dyn FnMut(&CFiles, &mut Measurement) -> Result<(), E>,
}

/// The laws from the fastest to the smallest, and those of them that have been measured.
struct Trials<'a, 'b, 'p, E> {
    budget: Budget<'b, E>,
    search: &'a Search<'a, 'p>,
    laws: Vec<Function>,
    measured: BTreeMap<usize, (ControlLaw<'p>, Measurement)>,
}

impl<E: From<SynthError>> Budget<'_, E> {
    /// The fastest law that meets all limits or, with none on flash, the smallest; else the closest.
    pub(super) fn choose<'p>(
        self,
        search: &Search<'_, 'p>,
    ) -> Result<(ControlLaw<'p>, Stop, BudgetReport), E> {
        let wants_speed = self.limits.flash_bytes.is_some();
        let laws = vec![search.first.clone()];
        let mut trials = Trials { budget: self, search, laws, measured: BTreeMap::new() };
        let mut stop = if wants_speed { trials.seek_fastest()? } else { trials.seek_smallest()? };
        let chosen = trials.closest(wants_speed);
        let (candidates, missed) = (trials.measured.len(), trials.misses(chosen)?);
        if chosen + 1 < trials.laws.len() {
            stop = Stop::Budget;
        }
        let (law, measured) = trials.measured.remove(&chosen).expect("it has been measured");
        Ok((law, stop, BudgetReport { candidates, measured, missed }))
    }
}

impl<E: From<SynthError>> Trials<'_, '_, '_, E> {
    /// Measures a law, unless that has been done.
    fn misses(&mut self, index: usize) -> Result<Vec<Miss>, E> {
        if !self.measured.contains_key(&index) {
            let (law, options) =
                (self.search.complete(&self.laws[index])?.0, &self.search.options.c);
            let c = law.to_c(options).map_err(SynthError::from)?;
            let estimate = law.flash_bytes(c.form, options.target).map_err(SynthError::from)?;
            let mut measurement =
                Measurement { flash_bytes: estimate as u64, setup_time: None, ripple: Vec::new() };
            (self.budget.measure)(&c, &mut measurement)?;
            self.measured.insert(index, (law, measurement));
        }
        Ok(self.misses_of(&self.measured[&index].1))
    }

    fn misses_of(&self, measurement: &Measurement) -> Vec<Miss> {
        let figures = |of| figures(self.search.problem, self.budget.limits, of);
        let all: Vec<_> = self.measured.values().map(|(_, other)| figures(other)).collect();
        let miss = |(place, (limit, allowed, measured)): (usize, (Limit, f64, Option<f64>))| {
            let measured = measured
                .filter(|&measured| measured > allowed * (1.0 + NOISE) || measured.is_nan())?;
            let best = all.iter().filter_map(|other| other[place].2).fold(measured, f64::min);
            Some(Miss { limit, allowed, measured, best })
        };
        figures(measurement).into_iter().enumerate().filter_map(miss).collect()
    }

    /// The first law whose misses pass `test`, by bisection; one past the last if there is none.
    fn first_where(&mut self, test: impl Fn(&[Miss]) -> bool) -> Result<usize, E> {
        let (mut low, mut high) = (0, self.laws.len());
        while low < high {
            let middle = low.midpoint(high);
            if test(&self.misses(middle)?) { high = middle } else { low = middle + 1 }
        }
        Ok(low)
    }

    fn seek_fastest(&mut self) -> Result<Stop, E> {
        let fits = |misses: &[Miss]| misses.iter().all(|miss| miss.limit != Limit::FlashBytes);
        let misses = self.misses(0)?;
        if misses.is_empty() {
            return Ok(Stop::Budget);
        }
        let mut stop;
        (self.laws, stop) = self.search.laws(Pace::GENTLE)?;
        let mut first = if fits(&misses) { 0 } else { self.first_where(fits)? };
        if first == self.laws.len() {
            // What fits without a budget has to be found with one.
            let (laws, least);
            ((laws, stop), least) = (self.search.laws(Pace::BRISK)?, self.laws[first - 1].size());
            self.laws.extend(laws.into_iter().filter(|law| law.size() < least));
            first = self.laws.len() - 1;
        }
        self.try_around(first)?;
        Ok(stop)
    }

    fn seek_smallest(&mut self) -> Result<Stop, E> {
        let stop;
        (self.laws, stop) = self.search.laws(Pace::EVEN)?;
        if !self.misses(self.laws.len() - 1)?.is_empty() {
            let first_to_miss = self.first_where(|misses| !misses.is_empty())?;
            self.try_around(first_to_miss.saturating_sub(1))?;
        }
        Ok(stop)
    }

    /// Measures the laws nearest to `likeliest` until one meets all limits.
    fn try_around(&mut self, likeliest: usize) -> Result<(), E> {
        let mut nearest: Vec<_> = (0..self.laws.len()).collect();
        nearest.sort_by_key(|index| index.abs_diff(likeliest));
        for index in nearest.into_iter().take(NEIGHBOURS) {
            if self.misses(index)?.is_empty() {
                break;
            }
        }
        Ok(())
    }

    fn closest(&self, wants_speed: bool) -> usize {
        let key = |(&index, (_, measurement)): (&usize, &(_, Measurement))| {
            let misses = self.misses_of(measurement);
            let worst = misses.iter().map(|miss| miss.measured / miss.allowed).fold(1.0, f64::max);
            let taste = if wants_speed { index as u64 } else { measurement.flash_bytes };
            // Positive floats are ordered like their bits.
            (misses.len(), worst.to_bits(), taste, index)
        };
        self.measured.iter().map(key).min().map_or(0, |(.., index)| index)
    }
}

/// Each limit, with what it allows and what was measured.
fn figures(problem: &Problem, limits: &Limits, of: &Measurement) -> Vec<(Limit, f64, Option<f64>)> {
    let flash = limits
        .flash_bytes
        .map(|bytes| (Limit::FlashBytes, bytes as f64, Some(of.flash_bytes as f64)));
    let time = limits.setup_time.map(|seconds| (Limit::SetupTime, seconds, of.setup_time));
    let ripple = limits.ripple.iter().filter_map(|&(state, allowed)| {
        let name = problem.states.get(state)?.name.clone();
        Some((Limit::Ripple(name), allowed, of.ripple.get(state).copied()))
    });
    flash.into_iter().chain(time).chain(ripple).collect()
}
