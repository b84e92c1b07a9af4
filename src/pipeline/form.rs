//! The form of the C for a board.

use quantloop_hil::target::Board;
use quantloop_model::Problem;
use quantloop_synth::{COptions, ControlLaw, Form, TargetKind};

use crate::error::Result;
use crate::units::time;

/// The seconds that both calls take on an Uno for each bit of the state, a little over the most
/// that simavr measures for the 8-bit pendulum.
const AVR_TABLE_SECONDS: f64 = 550.0 / 16e6;
const AVR_GOTO_SECONDS: f64 = 25.0 / 16e6;

pub(super) fn kind_of(board: Option<Board>) -> TargetKind {
    match board {
        None => TargetKind::Host,
        Some(Board::Uno) => TargetKind::Avr,
        Some(_) => TargetKind::CortexM,
    }
}

/// The bytes of flash that a board surely has left beside quantloop's firmware.
pub(super) fn room(board: Board) -> u64 {
    if board == Board::Uno { 28_000 } else { 1_000_000 }
}

/// Why `goto` is to be preferred, if the form is open, a table would be too slow, and it would not.
pub(super) fn haste(problem: &Problem, options: &COptions) -> Option<String> {
    let deadline =
        problem.limits.execution_time.unwrap_or(f64::INFINITY).min(problem.period_seconds());
    let bits = f64::from(problem.grid.axes().iter().map(|axis| axis.bits()).sum::<u32>());
    let (table, goto) = (bits * AVR_TABLE_SECONDS, bits * AVR_GOTO_SECONDS);
    let is_open = (options.form, options.target) == (Form::Auto, TargetKind::Avr);
    (is_open && (goto..table).contains(&deadline)).then(|| {
        format!(
            "a table would take about {} on this board, and there are {}",
            time(table),
            time(deadline)
        )
    })
}

/// Whether the `goto` form is estimated to fit an Uno and the scenario's limit.
pub(super) fn goto_fits(problem: &Problem, law: &ControlLaw) -> Result<bool> {
    let room = problem.limits.flash_bytes.unwrap_or(u64::MAX).min(room(Board::Uno));
    Ok(law.flash_bytes(Form::Goto, TargetKind::Avr)? as u64 <= room)
}
