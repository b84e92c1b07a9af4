//! The form of the C for a board.

use quantloop_hil::target::Board;
use quantloop_model::Problem;
use quantloop_synth::{CFiles, COptions, ControlLaw, Form, TargetKind};

use crate::error::Result;
use crate::units::time;

/// The seconds that both calls take on an Uno for each bit of the state, a little over the most
/// that simavr measures for the 8-bit pendulum.
const AVR_TABLE_SECONDS: f64 = 550.0 / 16e6;
const AVR_GOTO_SECONDS: f64 = 25.0 / 16e6;
/// What an Uno has left beside quantloop's firmware.
const AVR_ROOM_BYTES: u64 = 28_000;

/// C, and why its form is not the smallest.
pub(super) struct Emitted {
    pub c: CFiles,
    pub reason: Option<String>,
}

pub(super) fn kind_of(board: Option<Board>) -> TargetKind {
    match board {
        None => TargetKind::Host,
        Some(Board::Uno) => TargetKind::Avr,
        Some(_) => TargetKind::CortexM,
    }
}

/// Replaces `smallest`, which `options` gave, if it would be too slow and `goto` would do.
pub(super) fn in_time(
    problem: &Problem,
    law: &ControlLaw,
    options: &COptions,
    smallest: CFiles,
) -> Result<Emitted> {
    let deadline =
        problem.limits.execution_time.unwrap_or(f64::INFINITY).min(problem.period_seconds());
    let bits = f64::from(problem.grid.axes().iter().map(|axis| axis.bits()).sum::<u32>());
    let (table, goto) = (bits * AVR_TABLE_SECONDS, bits * AVR_GOTO_SECONDS);
    let room = problem.limits.flash_bytes.unwrap_or(u64::MAX).min(AVR_ROOM_BYTES);
    let is_open =
        (options.form, options.target, smallest.form) == (Form::Auto, TargetKind::Avr, Form::Table);
    if !is_open
        || !(goto..table).contains(&deadline)
        || law.flash_bytes(Form::Goto, TargetKind::Avr)? as u64 > room
    {
        return Ok(Emitted { c: smallest, reason: None });
    }
    let mut options = options.clone();
    options.form = Form::Goto;
    let reason = format!(
        "a table would take about {} on this board, and there are {}",
        time(table),
        time(deadline)
    );
    Ok(Emitted { c: law.to_c(&options)?, reason: Some(reason) })
}
