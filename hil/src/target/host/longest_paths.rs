//! The states in which the controller does the most work.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use quantloop_model::{Cell, Progress};

use super::{Host, MOST_STATES};
use crate::target::TargetError;

/// Paths of one length take different times on a board, so many are kept.
const KEPT: usize = 512;

impl Host {
    /// The codes of the cells in which the most basic blocks run, found by a build that counts
    /// them in every cell. None if that build crashes or hangs.
    pub(in crate::target) fn longest_paths(
        &self,
        progress: &dyn Progress,
    ) -> Result<Option<Vec<u16>>, TargetError> {
        let interface = self.interface();
        let counting = Self::build(self.source(), interface.clone(), true)?;
        progress.begin("finding the longest paths", interface.grid.cell_count() as u64);
        let mut longest = BinaryHeap::new();
        for (first, codes) in interface.blocks(MOST_STATES) {
            let mut cell = first as u32;
            let stop = counting.ask(&codes, |reply| {
                // Multiplying scatters the ties over the grid.
                let entry = Reverse((reply[1], cell.wrapping_mul(0x9E37_79B9), cell));
                if longest.len() < KEPT {
                    longest.push(entry);
                } else if let Some(mut shortest) = longest.peek_mut().filter(|kept| entry < **kept)
                {
                    *shortest = entry;
                }
                cell += 1;
            })?;
            if stop.is_some() {
                return Ok(None);
            }
            progress.advance(u64::from(cell) - first as u64);
        }
        let cells = longest.into_sorted_vec().into_iter().map(|Reverse((.., cell))| Cell(cell));
        Ok(Some(cells.flat_map(|cell| interface.grid.codes(cell)).collect()))
    }
}
