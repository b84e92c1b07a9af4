//! The choices that a scenario leaves open.

use crate::COptions;

/// Which controller is made. All of them control the same cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Algorithm {
    /// The paper's Algorithm 1: the most general time-optimal controller.
    Optimal,
    /// The paper's Algorithm 2: one action on regions as large as possible.
    #[default]
    Small,
}

/// How a controller is synthesised.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which controller is made.
    pub algorithm: Algorithm,
    /// The form of the C, the kind of target and the prefix of the names.
    pub c: COptions,
}
