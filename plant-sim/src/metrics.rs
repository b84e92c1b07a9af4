//! Set-up time, settling time and ripple of one run, counted in periods.

use quantloop_model::Interval;

use crate::Run;

/// Measures a run as its samples come.
#[derive(Clone, Debug)]
pub struct Meter {
    window: u64,
    samples: u64,
    setup: Option<u64>,
    settling: Option<u64>,
    /// The values taken within the window so far; empty before it.
    swing: Vec<Interval>,
}

impl Meter {
    /// A meter whose ripple window is the `window` periods after set-up.
    pub fn new(window: u64) -> Self {
        Self { window, samples: 0, setup: None, settling: None, swing: Vec::new() }
    }

    /// Takes in a run's present sample. Call it at every one, from the first.
    #[inline]
    pub fn record(&mut self, run: &Run, in_goal: bool) {
        let now = self.samples;
        self.samples += 1;
        self.settling = if in_goal { self.settling.or(Some(now)) } else { None };
        match self.setup {
            None if in_goal => {
                self.setup = Some(now);
                let values = (0..run.state().len()).map(|index| run.unwrapped(index));
                self.swing = values.map(Interval::point).collect();
            }
            Some(setup) if now - setup <= self.window => {
                for (swing, &extent) in self.swing.iter_mut().zip(run.extent()) {
                    *swing = swing.hull(extent);
                }
            }
            _ => {}
        }
    }

    /// The number of the first sample in the goal, from 0.
    #[inline]
    pub fn setup(&self) -> Option<u64> {
        self.setup
    }

    /// The number of the first sample after the last one outside the goal; none while outside.
    #[inline]
    pub fn settling(&self) -> Option<u64> {
        self.settling
    }

    /// Whether every sample of the last `window` periods was in the goal.
    #[inline]
    pub fn has_stayed(&self) -> bool {
        self.settling.is_some_and(|since| self.samples - since > self.window)
    }

    /// Each variable's peak-to-peak swing over the window, between samples too and with angles
    /// unwrapped; none until the window is over.
    pub fn ripple(&self) -> Option<Vec<f64>> {
        let complete = self.samples - self.setup? > self.window;
        complete.then(|| self.swing.iter().map(|swing| swing.hi - swing.lo).collect())
    }
}
