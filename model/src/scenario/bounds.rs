//! The limits on a scenario's size, all far above real use. docs/scenarios.md states them.

use super::error::{Result, ScenarioError, Span};
use crate::{InputVar, StateVar};

/// The size of the largest scenario file.
pub const MAX_FILE_BYTES: usize = 1 << 20;

/// Parentheses, calls, signs, powers and `not`s within one another. It bounds all recursion.
pub(super) const MAX_NESTING: usize = 50;
/// The numerator and the denominator of an exact number.
pub(super) const MAX_NUMBER_BITS: u64 = 4096;
/// Exact arithmetic takes quadratic time, so operations on long numbers are rationed.
pub(super) const LONG_NUMBER_BITS: u64 = 512;
pub(super) const MAX_LONG_OPERATIONS: usize = 5000;
pub(super) const MAX_NAME_LENGTH: usize = 64;
/// Table headers; reading them can take quadratic time.
pub(super) const MAX_TABLES: usize = 2000;
pub(super) const MAX_CONSTANTS: usize = 10_000;
pub(super) const MAX_AUX: usize = 1000;
/// For each of the states, the inputs and the disturbances.
pub(super) const MAX_VARIABLES: usize = 32;
pub(super) const MAX_BITS: u64 = 16;
pub(super) const MAX_CODES: u64 = 1 << MAX_BITS;
/// The ends of an integer's range, so that doubles hold all its values.
pub(super) const MAX_INTEGER: i64 = 1_000_000_000_000_000;
pub(super) const MAX_RUNS: u64 = 1_000_000;
pub(super) const MAX_HORIZON_PERIODS: i64 = 1_000_000_000;

const MAX_ACTIONS: f64 = 65_536.0;
const MAX_CELLS: f64 = u32::MAX as f64;
const MAX_GIB: f64 = 16.0;

pub(super) fn check_file_size(bytes: usize) -> Result<()> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    Err(ScenarioError::new(format!(
        "the file is too large for a scenario: the limit is {MAX_FILE_BYTES} bytes"
    )))
}

/// Counts are doubles here: exact up to the limits, and far beyond them they do not overflow.
fn action_count(inputs: &[InputVar]) -> f64 {
    inputs.iter().map(|input| input.values.len() as f64).product()
}

pub(super) fn check_actions(inputs: &[InputVar], span: &Span) -> Result<()> {
    let actions = action_count(inputs);
    if actions <= MAX_ACTIONS {
        return Ok(());
    }
    let message = format!(
        "the inputs have {} combinations of values: the limit is {MAX_ACTIONS}",
        figure(actions, 0)
    );
    Err(ScenarioError::at(span, message).help("use fewer inputs, or fewer values for each"))
}

pub(super) fn check_grid(states: &[StateVar], inputs: &[InputVar], span: &Span) -> Result<()> {
    let cells: f64 = states.iter().map(|state| f64::from(state.cells)).product();
    let actions = action_count(inputs);
    let gib = cells * (8.0 * actions + 24.0) / f64::from(1 << 30);
    if cells <= MAX_CELLS && gib <= MAX_GIB {
        return Ok(());
    }
    let message = format!(
        "the grid is too large: {} cells with {actions} actions need about {} GiB of memory, \
         and the limit is {MAX_GIB} GiB",
        figure(cells, 0),
        figure(gib, 1)
    );
    Err(ScenarioError::at(span, message).help("each bit less on one variable halves the memory"))
}

fn figure(value: f64, decimals: usize) -> String {
    if value < 1e12 { format!("{value:.decimals$}") } else { format!("{value:.1e}") }
}
