//! What the controller costs on a target, and what a board showed.

use quantloop_hil::target;
use serde::{Deserialize, Serialize};

use super::{Others, Start, adopt, label};
use crate::error::Result;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Footprint {
    pub flash_bytes: u64,
    pub ram_bytes: u64,
    pub stack_bytes: u64,
    pub stack_is_bounded: bool,
    pub library_calls: Vec<String>,
    pub compiler: String,
    #[serde(flatten)]
    others: Others,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Board {
    /// The name that its firmware gives.
    pub name: String,
    pub emulated: bool,
    /// The simulation's runs that were repeated on it.
    pub runs: usize,
    /// Whether every state and action of those runs was the same as on the host.
    pub identical: bool,
    /// Whether it answers as the host does in every state.
    pub proof_carries_over: bool,
    /// How far its answers were compared with the host's, and with what result.
    pub agreement: String,
    pub differs: bool,
    /// A run that shows the difference.
    pub difference: Option<Start>,
    pub timing: Option<Timing>,
    pub resends: u64,
}

/// The time of both calls together.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Timing {
    /// Cycles or instructions.
    pub unit: String,
    pub clock_hz: u32,
    pub min: u64,
    pub mean: f64,
    pub max: u64,
    /// A lower bound where instructions were counted.
    pub max_seconds: f64,
    pub exact: bool,
    /// Absent where a lower bound cannot tell.
    pub within_period: Option<bool>,
    pub coverage: String,
    pub slowest_codes: Vec<u16>,
}

impl Footprint {
    pub fn new(footprint: &target::Footprint) -> Result<Self> {
        adopt(footprint)
    }
}

impl Timing {
    pub fn new(timing: &target::Timing, period: f64) -> Self {
        Self {
            unit: label(timing.unit),
            clock_hz: timing.clock_hz,
            min: timing.min,
            mean: timing.mean,
            max: timing.max,
            max_seconds: timing.max_seconds(),
            exact: timing.unit == target::TimeUnit::Cycles,
            within_period: timing.is_within(period),
            coverage: timing.coverage.to_string(),
            slowest_codes: timing.slowest_state.clone(),
        }
    }
}
