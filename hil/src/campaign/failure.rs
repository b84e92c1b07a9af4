//! Why, when and where a run failed.

use quantloop_model::Problem;
use serde::{Deserialize, Serialize};

use super::Start;

/// The ways in which a run can fail.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, thiserror::Error,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// A state variable is outside its range at a sample.
    #[error("left a range")]
    LeftRange,
    /// The state does not satisfy `safe` at a sample.
    #[error("left the safe set")]
    Unsafe,
    /// `ctrlRegion` is false.
    #[error("ctrlRegion was false")]
    OutsideRegion,
    /// The controller crashed, hung or chose no valid action.
    #[error("the controller faulted")]
    ControllerFault,
    /// The plant's equations have no solution, are undefined, or blow up.
    #[error("the plant had no successor")]
    NoSuccessor,
    /// The simulator gave up on a period; that says nothing against the controller.
    #[error("the plant could not be integrated")]
    NotIntegrable,
    /// The horizon passed before set-up.
    #[error("did not reach the goal")]
    NeverReached,
    /// A horizon passed since the last sample in the goal.
    #[error("did not reach the goal again")]
    NotReachedAgain,
    /// The run reached the goal, but did not come to stay in it.
    #[error("did not stay in the goal")]
    NotSettled,
}

/// A failed run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// Why it failed.
    pub cause: Cause,
    /// The cause, the time and the state in one sentence.
    pub message: String,
    /// The number of its last sample, from 0.
    pub step: u64,
    /// The time of that sample, in seconds.
    pub time: f64,
    /// The state at that sample.
    pub state: Vec<f64>,
    /// What the ADC reported there.
    pub codes: Vec<u16>,
    /// What replays it.
    pub start: Start,
}

/// A state for people to read, as `x = 0.25, v = -1.33333`.
pub(super) fn describe(problem: &Problem, state: &[f64]) -> String {
    let pairs = problem.states.iter().zip(state);
    let parts: Vec<_> =
        pairs.map(|(x, &value)| format!("{} = {}", x.name, rounded(value))).collect();
    parts.join(", ")
}

/// Six significant digits at most.
pub(super) fn rounded(value: f64) -> String {
    shortest(format!("{value:.5e}").parse().unwrap_or(value))
}

/// The shortest decimal that reads back as `value`.
pub(super) fn shortest(value: f64) -> String {
    let text = format!("{value:?}");
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}
