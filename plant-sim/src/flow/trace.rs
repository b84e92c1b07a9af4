//! What happens between two samples: each variable's extremes, and points for whoever watches.

use quantloop_model::Interval;

use super::{PERIOD, Point, Ticks, phase};

/// The path of one step: Hermite's cubic over `time` seconds, or else a straight line.
pub(super) struct Arc<'a> {
    pub from: &'a Point,
    pub to: &'a Point,
    pub time: Option<f64>,
}

impl Arc<'_> {
    /// The coefficients of one variable, by rising powers of the share of the step.
    #[inline]
    fn cubic(&self, i: usize) -> [f64; 4] {
        let (start, change) = (self.from.state[i], self.to.state[i] - self.from.state[i]);
        let Some(time) = self.time else { return [start, change, 0.0, 0.0] };
        let (first, last) = (time * self.from.slope[i], time * self.to.slope[i]);
        [start, first, 3.0 * change - 2.0 * first - last, first + last - 2.0 * change]
    }

    #[inline]
    pub fn at(&self, share: f64, state: &mut [f64]) {
        for (i, value) in state.iter_mut().enumerate() {
            *value = horner(self.cubic(i), share);
        }
    }
}

#[inline]
fn horner([a, b, c, d]: [f64; 4], s: f64) -> f64 {
    a + s * (b + s * (c + s * d))
}

/// Someone who wants to see the state at equal parts of the period.
pub(crate) struct Watcher<'a> {
    parts: u32,
    shown: u32,
    visit: &'a mut dyn FnMut(f64, &[f64]),
}

impl<'a> Watcher<'a> {
    pub fn new(parts: u32, visit: &'a mut dyn FnMut(f64, &[f64])) -> Self {
        Self { parts, shown: 0, visit }
    }
}

pub(crate) struct Trace<'a, 'w> {
    pub extent: &'a mut [Interval],
    pub watcher: Option<Watcher<'w>>,
}

impl Trace<'_, '_> {
    #[inline]
    pub(super) fn add(&mut self, arc: &Arc, begin: Ticks, ticks: Ticks, scratch: &mut [f64]) {
        for (i, extent) in self.extent.iter_mut().enumerate() {
            include(extent, arc.to.state[i]);
            let cubic @ [_, b, c, d] = arc.cubic(i);
            // The cubic's slope keeps one sign if its three Bézier points do.
            if b * (b + c) <= 0.0 || b * (b + 2.0 * c + 3.0 * d) <= 0.0 {
                let q = -(c + (c * c - 3.0 * b * d).sqrt().copysign(c));
                for turning in [q / (3.0 * d), b / q].into_iter().filter(|s| (0.0..1.0).contains(s))
                {
                    include(extent, horner(cubic, turning));
                }
            }
        }
        let Some(Watcher { parts, shown, visit }) = &mut self.watcher else { return };
        while *shown + 1 < *parts {
            let due = PERIOD / Ticks::from(*parts) * Ticks::from(*shown + 1);
            if due > begin + ticks {
                break;
            }
            arc.at(phase(due - begin) / phase(ticks), scratch);
            visit(phase(due), scratch);
            *shown += 1;
        }
    }

    pub(super) fn switch(&mut self, now: Ticks, state: &[f64]) {
        if let Some(watcher) = &mut self.watcher {
            (watcher.visit)(phase(now), state);
        }
    }
}

#[inline]
fn include(extent: &mut Interval, value: f64) {
    if value < extent.lo {
        extent.lo = value;
    }
    if value > extent.hi {
        extent.hi = value;
    }
}
