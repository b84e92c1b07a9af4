//! What has been learnt about a board.

use std::fmt;

use quantloop_model::{CellSet, Grid};

use super::link::{Batch, Hello};
use super::{Timing, TimingCoverage};
use crate::target::{Answer, BoardAnswer};

/// What a board has shown so far.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoardReport {
    /// The name that the firmware gives.
    pub board: String,
    /// Whether the firmware found itself in an emulator.
    pub emulated: bool,
    /// How its answers compare with the host build's.
    pub agreement: Agreement,
    /// None before the first answer, or if the board has no counter.
    pub timing: Option<Timing>,
    /// The requests that had to be sent again.
    pub resends: u64,
}

/// How a board's answers compare with the host build's, and so how much of a proof made on the
/// host holds for the board.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Agreement {
    /// They agree in every cell: the whole proof carries over.
    Everywhere,
    /// They agree wherever they were compared: the runs carry over, but no proof does.
    Partly {
        /// The distinct cells that were compared.
        compared: usize,
        /// All the cells.
        cells: usize,
    },
    /// The first difference that was found.
    Differs(Difference),
    /// The checksums of a range of cells differed, yet no answer did when each was asked for: the
    /// controller is no function of the state.
    Unrepeatable {
        /// The codes of the range's first cell.
        first_state: Vec<u16>,
        /// The length of the range.
        cells: usize,
    },
}

/// A state in which board and host disagree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The state's codes.
    pub state: Vec<u16>,
    /// The host build's answer.
    pub host: Answer,
    /// The board's.
    pub board: BoardAnswer,
}

impl Agreement {
    /// Whether the check must fail.
    pub fn is_failure(&self) -> bool {
        matches!(self, Self::Differs(_) | Self::Unrepeatable { .. })
    }
}

impl fmt::Display for Agreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Everywhere => f.write_str(
                "the board equals the host in every state, so a proof on the host holds for it",
            ),
            Self::Partly { compared, cells } => write!(
                f,
                "the board equals the host in the {compared} of {cells} states compared; \
                 a proof on the host holds for it only if it does in the rest too"
            ),
            Self::Differs(Difference { state, host, board }) => {
                write!(f, "at the codes {state:?} the controller {board} on the board, but ")?;
                match host {
                    Answer::Outside => write!(f, "{} on the host", BoardAnswer::Outside),
                    Answer::Act(action) => write!(f, "{} on the host", BoardAnswer::Act(*action)),
                    Answer::Fault(fault) => write!(f, "on the host {fault}"),
                }
            }
            Self::Unrepeatable { first_state, cells } => write!(
                f,
                "board and host differed within {cells} states from the codes {first_state:?}, but \
                 not when asked again: the controller is no function of the state"
            ),
        }
    }
}

/// The running totals behind a [`BoardReport`].
#[derive(Debug)]
pub(super) struct Findings {
    pub agreed: CellSet,
    pub failure: Option<Agreement>,
    pub coverage: TimingCoverage,
    calls: u64,
    least: u64,
    total: u64,
    slowest: Option<(u64, Vec<u16>)>,
}

impl Findings {
    pub fn new(grid: &Grid) -> Self {
        Self {
            agreed: CellSet::new(grid.cell_count()),
            failure: None,
            coverage: TimingCoverage::QueriedStates,
            calls: 0,
            least: u64::MAX,
            total: 0,
            slowest: None,
        }
    }

    /// `codes` holds the states that the batch was asked about.
    pub fn add_times(&mut self, batch: &Batch, codes: &[u16], state_len: usize) {
        if batch.done == 0 {
            return;
        }
        self.calls += batch.done as u64;
        self.total += batch.total;
        self.least = self.least.min(batch.least);
        if self.slowest.as_ref().is_none_or(|(most, _)| batch.most > *most) {
            self.slowest =
                Some((batch.most, codes[batch.slowest * state_len..][..state_len].to_vec()));
        }
    }

    pub fn report(&self, hello: &Hello, grid: &Grid, resends: u64) -> BoardReport {
        let (compared, cells) = (self.agreed.len(), grid.cell_count());
        let complete = compared == cells;
        let agreement =
            if complete { Agreement::Everywhere } else { Agreement::Partly { compared, cells } };
        let timing =
            hello.unit.zip(self.slowest.clone()).map(|(unit, (max, slowest_state))| Timing {
                unit,
                clock_hz: hello.clock_hz,
                calls: self.calls,
                min: self.least,
                mean: self.total as f64 / self.calls as f64,
                max,
                slowest_state,
                coverage: if complete { TimingCoverage::EveryState } else { self.coverage },
            });
        BoardReport {
            board: hello.name.clone(),
            emulated: hello.emulated,
            agreement: self.failure.clone().unwrap_or(agreement),
            timing,
            resends,
        }
    }
}
