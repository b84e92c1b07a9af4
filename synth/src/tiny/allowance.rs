//! Work is counted, in edges of the closed loop, so that a result does not depend on the machine.

use quantloop_model::Progress;

use crate::abstraction::Abstraction;

/// At the default effort, for each (cell, action) pair of a small grid.
const WORK_PER_PAIR: f64 = 600.0;
/// Above this, the work grows only with the number of cells to the power 3/4.
const SMALL_GRID: f64 = (1 << 18) as f64;
/// Enough for the smallest grids, where the diagram is more work than the cells.
const LEAST_WORK: f64 = 500_000.0;
const PROGRESS_UNITS: u64 = 1000;

/// The work that one stage of the search may do.
pub(super) struct Allowance<'a> {
    spent: u64,
    total: u64,
    progress: &'a dyn Progress,
    reported: u64,
}

impl<'a> Allowance<'a> {
    /// Begins a stage.
    pub fn new(
        stage: &str,
        abstraction: &Abstraction,
        effort: f64,
        progress: &'a dyn Progress,
    ) -> Self {
        let cells = abstraction.cell_count() as f64;
        let pairs =
            cells * (SMALL_GRID / cells).min(1.0).sqrt().sqrt() * abstraction.action_count() as f64;
        progress.begin(stage, PROGRESS_UNITS);
        let total = (effort * (LEAST_WORK + WORK_PER_PAIR * pairs)) as u64;
        Self { spent: 0, total, progress, reported: 0 }
    }

    pub fn spend(&mut self, work: u64) {
        self.spent += work;
        let units = (self.share_spent() * PROGRESS_UNITS as f64) as u64;
        if units > self.reported {
            self.progress.advance(units - std::mem::replace(&mut self.reported, units));
        }
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.total
    }

    pub fn left(&self) -> u64 {
        self.total.saturating_sub(self.spent)
    }

    /// From 0 to 1.
    pub fn share_spent(&self) -> f64 {
        if self.is_spent() { 1.0 } else { self.spent as f64 / self.total as f64 }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }
}
