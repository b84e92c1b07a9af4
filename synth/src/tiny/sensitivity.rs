//! Estimates by how much a detour in some cells raises the mean steps.
//!
//! Steps are those of the worst case, so two things count. Many small detours cost in proportion to
//! the traffic through their cells. One long detour, even in a cell that few runs pass, becomes the
//! worst case of every cell that can lead there; that is followed for a sample of probe cells.

use quantloop_model::Cell;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::closed_loop::Explorer;
use super::demands::Demands;

const PROBES: usize = 16;
/// The margin of a cell that the probe does not lead to.
const UNREACHED: u8 = u8::MAX;

/// For each probe, the longest detour in a cell that leaves the probe's steps as they are.
type Margins = [u8; PROBES];

#[derive(Default)]
pub(super) struct Sensitivity {
    /// The share of all runs that pass each cell. Half begin in initial cells, and half anywhere.
    traffic: Vec<f32>,
    margins: Vec<Margins>,
}

impl Sensitivity {
    /// Starts afresh, for the `runs` of `law`.
    pub fn measure(&mut self, demands: &Demands, law: &[u16], runs: &Explorer) {
        let (rules, Self { traffic, margins }) = (&demands.rules, self);
        traffic.clear();
        traffic.resize(law.len(), 0.0);
        margins.clear();
        margins.resize(law.len(), [UNREACHED; PROBES]);
        for (probe, cell) in probes(demands, runs).enumerate() {
            margins[cell.index()][probe] = 0;
        }
        let per_initial = 0.5 / demands.initial.len() as f32;
        let per_live = 0.5 / runs.finished.len() as f32;
        let mut shares = Vec::new();
        for &cell in runs.finished.iter().rev() {
            let own = per_live + if demands.initial.contains(cell) { per_initial } else { 0.0 };
            traffic[cell.index()] += own;
            let (steps, margin) = (runs.steps[cell.index()], margins[cell.index()]);
            shares.clear();
            for next in rules.successors(cell, law[cell.index()]) {
                if rules.target.contains(next) {
                    continue;
                }
                let gain = (steps - runs.steps[next.index()]).max(1);
                let lead = u8::try_from(gain - 1).unwrap_or(UNREACHED);
                let onward = &mut margins[next.index()];
                *onward = std::array::from_fn(|it| onward[it].min(margin[it].saturating_add(lead)));
                // Runs prefer the farthest successors, but a small change can make another that.
                shares.push((next, (gain as f32).powi(-2)));
            }
            let unit = traffic[cell.index()] / shares.iter().map(|&(_, share)| share).sum::<f32>();
            shares.iter().for_each(|&(next, share)| traffic[next.index()] += unit * share);
        }
    }

    /// The cost of a detour in one of many cells.
    #[inline]
    pub fn by_traffic(&self, cell: Cell, detour: f32) -> f32 {
        // A short cut counts for less, as the worst case may then lie elsewhere.
        self.traffic[cell.index()] * detour.max(detour / 4.0)
    }

    /// The mean rise in the steps of the probes, and the cell that has most to do with it.
    pub fn by_probes(&self, detours: impl Iterator<Item = (Cell, u32)>) -> (f64, Option<Cell>) {
        let (mut greatest, mut culprit) = ([0; PROBES], (0, None));
        for (cell, detour) in detours {
            let rises = self.margins[cell.index()]
                .map(|it| if it == UNREACHED { 0 } else { detour.saturating_sub(it.into()) });
            greatest = std::array::from_fn(|probe| rises[probe].max(greatest[probe]));
            let sum: u64 = rises.into_iter().map(u64::from).sum();
            if sum > culprit.0 {
                culprit = (sum, Some(cell));
            }
        }
        (greatest.into_iter().map(f64::from).sum::<f64>() / PROBES as f64, culprit.1)
    }
}

/// Live cells, of which every other one is initial. They differ from one law to the next.
fn probes(demands: &Demands, runs: &Explorer) -> impl Iterator<Item = Cell> {
    let mut rng = ChaCha8Rng::seed_from_u64(runs.work);
    let initial: Vec<_> = demands.initial.iter().collect();
    (0..PROBES).filter_map(move |probe| {
        let cells = if probe % 2 == 0 { &initial } else { &runs.finished };
        cells.get(rng.random_range(0..cells.len().max(1))).copied()
    })
}
