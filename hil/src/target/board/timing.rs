//! How long the controller takes on a board.

use serde::Serialize;

/// What a board's timer counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum TimeUnit {
    /// Cycles of the clock: on silicon, and in simavr.
    Cycles,
    /// Instructions: in QEMU, which knows nothing of cycles.
    Instructions,
}

impl std::fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Cycles => "cycles",
            Self::Instructions => "instructions",
        })
    }
}

/// The states in which the controller was timed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum TimingCoverage {
    /// Those that were queried.
    QueriedStates,
    /// Those, and the states with the longest paths through the host's build.
    LongestPaths,
    /// Every cell, so that the maximum is the worst case.
    EveryState,
}

impl std::fmt::Display for TimingCoverage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::QueriedStates => "the states queried",
            Self::LongestPaths => "the states queried and the longest paths",
            Self::EveryState => "every state",
        })
    }
}

/// The time of one sample: `ctrlRegion` and, where it is true, `ctrlLaw`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// The unit of `min`, `mean` and `max`.
    pub unit: TimeUnit,
    /// The chip's clock.
    pub clock_hz: u32,
    /// The number of samples timed.
    pub calls: u64,
    /// The shortest.
    pub min: u64,
    /// The mean over those samples.
    pub mean: f64,
    /// The longest.
    pub max: u64,
    /// The codes of a state that took `max`.
    pub slowest_state: Vec<u16>,
    /// The states that were timed.
    pub coverage: TimingCoverage,
}

impl Timing {
    /// The longest time in seconds. Where instructions were counted it is optimistic: it takes
    /// each for one cycle.
    pub fn max_seconds(&self) -> f64 {
        self.max as f64 / f64::from(self.clock_hz)
    }

    /// Whether the longest time is within `seconds`, such as the period. A count of instructions
    /// can show that it is not, but never that it is: then there is no answer.
    pub fn is_within(&self, seconds: f64) -> Option<bool> {
        let within = self.max_seconds() <= seconds;
        (self.unit == TimeUnit::Cycles || !within).then_some(within)
    }
}
