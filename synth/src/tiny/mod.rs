//! The search for the smallest controller.
//!
//! It starts from the law that `optimal` emits, which sets the `demands`, and redirects edges of its
//! diagram (`draft`, `moves`). The `referee` lets no move pass that would lose the `closed_loop`,
//! and the `descent` raises the price in steps that a node is worth. The `region` of a law is then
//! simplified by the same moves. A `budget` picks among the laws met on the way.

mod allowance;
mod budget;
mod closed_loop;
mod demands;
mod descent;
mod draft;
mod moves;
mod referee;
mod region;
mod search;
mod sensitivity;
mod space;
#[cfg(test)]
mod tests;

pub(crate) use budget::Budget;
pub use budget::{BudgetReport, Limit, Measurement, Miss};
pub(crate) use search::{Optimal, search};

use crate::SynthError;

/// How [`Algorithm::Tiny`](crate::Algorithm::Tiny) searches.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TinyOptions {
    /// The mean steps may be this many times those of `optimal`. At least 1; 2 by default.
    pub slack: f64,
    /// A bound on the work, which is counted, not timed, as a multiple of the default. At least 0.
    pub effort: f64,
    /// Whether the guaranteed box after set-up must lie within that of `optimal`; by default it must.
    pub protect_ripple: bool,
}

impl Default for TinyOptions {
    fn default() -> Self {
        Self { slack: 2.0, effort: 1.0, protect_ripple: true }
    }
}

impl TinyOptions {
    pub(crate) fn check(&self) -> Result<(), SynthError> {
        for (name, value, least) in [("slack", self.slack, 1.0), ("effort", self.effort, 0.0)] {
            if !(value.is_finite() && value >= least) {
                return Err(SynthError::TinyOption { name, value, least });
            }
        }
        Ok(())
    }
}

/// What the search achieved.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct TinyReport {
    /// The nodes of the law and region that `optimal` emits.
    pub optimal_nodes: usize,
    /// The slack that was allowed.
    pub slack: f64,
    /// The mean steps from the controllable initial cells, over those of `optimal`. There is none
    /// for a safety spec, nor without such cells.
    pub slack_used: Option<f64>,
    /// Why the law got no smaller.
    pub stopped_by: Stop,
    /// How the controller stands to the budget, if there was one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget: Option<BudgetReport>,
}

/// Why the search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// The effort is spent: more may give a smaller law.
    Effort,
    /// Little slack is left: more may give a smaller law.
    Slack,
    /// No move was found that keeps the law winning and within the box.
    NoMove,
    /// The budget needs no smaller law.
    Budget,
}
