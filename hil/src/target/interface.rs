//! What a controller's two functions take and give.

use quantloop_model::{Action, Cell, Grid, Problem};
use sha2::{Digest, Sha256};

use super::{Answer, Fault};

/// What `u` holds before the call. It is not 0xFFFF, which is what a law writes when it gives the
/// value -1 in place of an index.
const UNWRITTEN: u16 = 0xFFA5;

/// The room after `x` and `u`, so that a controller that takes them for longer harms nothing.
const SLACK: usize = 8;

/// Enough of a SHA-256 to tell builds apart.
pub(super) fn short_hash(hasher: Sha256) -> u64 {
    hasher.finalize().iter().take(8).fold(0, |hash, &byte| hash << 8 | u64::from(byte))
}

/// The part of a problem that a controller sees.
#[derive(Clone, Debug)]
pub(super) struct Interface {
    pub grid: Grid,
    /// The number of values of each input.
    pub value_counts: Vec<u32>,
    /// Of the states' ranges and cells, and of the inputs' values.
    pub hash: u64,
}

impl Interface {
    pub fn new(problem: &Problem) -> Self {
        let value_counts = problem.inputs.iter().map(|input| input.values.len() as u32).collect();
        let mut hasher = Sha256::new();
        for state in &problem.states {
            hasher.update(format!("{} {} {};", state.range.lo, state.range.hi, state.cells));
        }
        for input in &problem.inputs {
            input.values.iter().for_each(|value| hasher.update(format!("{value} ")));
            hasher.update(";");
        }
        Self { grid: problem.grid.clone(), value_counts, hash: short_hash(hasher) }
    }

    /// What C that calls the controller needs to know.
    pub fn macros(&self) -> [(&'static str, String); 4] {
        [
            ("STATE_COUNT", self.state_len().to_string()),
            ("INPUT_COUNT", self.value_counts.len().to_string()),
            ("UNWRITTEN", format!("{UNWRITTEN}u")),
            ("SLACK", SLACK.to_string()),
        ]
    }

    /// The cell with these codes, if they are in range.
    pub fn cell(&self, codes: &[u16]) -> Option<Cell> {
        let mut parts = self.grid.axes().iter().zip(codes);
        parts.all(|(axis, &code)| axis.codes().contains(code)).then(|| self.grid.cell(codes))
    }

    /// The codes of all cells, `size` cells at a time, each block with its first cell's number.
    pub fn blocks(&self, size: usize) -> impl Iterator<Item = (usize, Vec<u16>)> {
        (0..self.grid.cell_count()).step_by(size).map(move |first| {
            let numbers = first..self.grid.cell_count().min(first + size);
            (first, numbers.flat_map(|number| self.grid.codes(Cell(number as u32))).collect())
        })
    }

    /// The number of codes in a state.
    pub fn state_len(&self) -> usize {
        self.grid.axes().len()
    }

    /// What `ctrlLaw` means by `u`.
    #[inline]
    pub fn answer(&self, u: &[u16]) -> Answer {
        let mut number = 0;
        for (input, (&index, &count)) in u.iter().zip(&self.value_counts).enumerate() {
            if u32::from(index) >= count {
                let input = input as u16;
                return Answer::Fault(match index {
                    UNWRITTEN => Fault::Unwritten { input },
                    _ => Fault::BadIndex { input, index },
                });
            }
            number = number * count + u32::from(index);
        }
        Answer::Act(Action(number))
    }
}
