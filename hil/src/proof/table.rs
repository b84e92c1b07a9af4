//! The compiled controller's answer in every cell.

use quantloop_model::{Cell, Grid, Progress};
use rayon::prelude::*;

use crate::target::{Answer, Fault, Target, TargetError};

const BATCH_CELLS: usize = 1 << 14;
/// Batches are asked a few at a time, since each one that hangs costs a timeout.
const BATCHES_A_THREAD: usize = 2;

/// The answers by cell, or the first cell in which the controller crashed or hung.
pub(crate) type Table = Result<Vec<Answer>, (Cell, Fault)>;

/// Asks the controller about every cell.
pub fn tabulate(
    grid: &Grid,
    target: &dyn Target,
    progress: &dyn Progress,
) -> Result<Table, TargetError> {
    progress.begin("querying", grid.cell_count() as u64);
    let ask = |&first: &usize| {
        let cells = first..(first + BATCH_CELLS).min(grid.cell_count());
        let codes: Vec<u16> = cells.flat_map(|number| grid.codes(Cell(number as u32))).collect();
        let mut answers = Vec::new();
        target.query(&codes, &mut answers)?;
        progress.advance(answers.len() as u64);
        Ok(answers)
    };
    let firsts: Vec<usize> = (0..grid.cell_count()).step_by(BATCH_CELLS).collect();
    let mut table = Vec::with_capacity(grid.cell_count());
    for round in firsts.chunks(BATCHES_A_THREAD * rayon::current_num_threads()) {
        for answers in round.par_iter().map(ask).collect::<Result<Vec<_>, TargetError>>()? {
            table.extend(answers);
            if let Some(&Answer::Fault(fault)) = table.last()
                && fault.stops_batch()
            {
                return Ok(Err((Cell(table.len() as u32 - 1), fault)));
            }
        }
    }
    Ok(Ok(table))
}
