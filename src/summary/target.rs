//! What the controller costs on each target, and what a board showed.

use super::{Row, under};
use crate::Outcome;
use crate::outcome::{Board, Footprint, Timing};
use crate::units::{count, counted, time};

pub(crate) fn rows(outcome: &Outcome) -> Vec<Row> {
    let footprints = outcome
        .findings
        .footprint
        .iter()
        .map(|(target, it)| format!("{target}: {}", footprint(it)));
    let mut rows: Vec<_> = under("Footprint", footprints).collect();
    if let Some(board) = &outcome.findings.board {
        rows.extend(under("Board", [runs(board, &outcome.target), board.agreement.clone()]));
        rows.extend(under(
            "Execution time",
            board.timing.iter().flat_map(|it| execution(it, outcome.period)),
        ));
    }
    rows
}

pub(crate) fn footprint(footprint: &Footprint) -> String {
    let stack = if footprint.stack_is_bounded { "" } else { "at least " };
    let mut text = format!(
        "{} bytes of flash, {} of RAM ({stack}{} of stack)",
        count(footprint.flash_bytes),
        count(footprint.ram_bytes),
        count(footprint.stack_bytes)
    );
    if !footprint.library_calls.is_empty() {
        text += &format!(", not counting {}", footprint.library_calls.join(", "));
    }
    text
}

/// The warning for a controller that is slower than its period.
pub(crate) fn too_slow(outcome: &Outcome) -> Option<String> {
    let timing = outcome.timing().filter(|timing| timing.within_period == Some(false))?;
    let is_table = outcome.findings.synthesis.as_ref().is_some_and(|it| it.figures.form == "table");
    Some(format!(
        "the controller is slower than the period: it takes {} on {}, and the period is {}. The verdict assumes \
         that it keeps up. Try {}a faster board or a longer period.",
        longest(timing),
        outcome.target,
        time(outcome.period),
        if is_table { "--emit goto, " } else { "" }
    ))
}

fn runs(board: &Board, target: &str) -> String {
    let place = if board.emulated { "in an emulator" } else { "on hardware" };
    let result = if board.identical { "identical to" } else { "different from" };
    format!(
        "{} {place} ({target}): {}, {result} the host's",
        board.name,
        counted(board.runs, "run")
    )
}

fn execution(timing: &Timing, period: f64) -> [String; 2] {
    let Timing { min, mean, max, unit, coverage, .. } = timing;
    let against = match timing.within_period {
        Some(true) => "within the period",
        Some(false) => "SLOWER THAN THE PERIOD",
        None => "which does not show that it is within the period",
    };
    [
        format!(
            "{} to {} {unit}, {} on average, over {coverage}",
            count(min),
            count(max),
            count(mean.round())
        ),
        format!(
            "{} at {} MHz, {against} of {}",
            longest(timing),
            f64::from(timing.clock_hz) / 1e6,
            time(period)
        ),
    ]
}

fn longest(timing: &Timing) -> String {
    format!("{} {}", if timing.exact { "up to" } else { "at least" }, time(timing.max_seconds))
}
