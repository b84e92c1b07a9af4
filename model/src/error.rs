//! Faults of a scenario that only its analysis reveals.

/// A scenario that is well formed, but does not pose a problem that can be worked on.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The equations put no bound on an update in some case.
    #[error(
        "line {line}: with {inputs}, there is a case in which the equations do not determine {name}"
    )]
    #[non_exhaustive]
    Undetermined {
        /// The first line that mentions it.
        line: usize,
        /// The update, as the user would write it.
        name: String,
        /// The action, as `u = 1`.
        inputs: String,
    },
    /// A variable is defined only implicitly.
    #[error("line {line}: the equations cannot be solved for {name}, which they use nonlinearly")]
    #[non_exhaustive]
    Unsolvable {
        /// The first line that mentions it.
        line: usize,
        /// The variable.
        name: String,
    },
    /// The modes cannot be enumerated.
    #[error(
        "line {line}: the equations have too many modes to enumerate (the limit is {limit} for one action)"
    )]
    #[non_exhaustive]
    TooManyModes {
        /// Where the equations begin.
        line: usize,
        /// The most modes that one action may have.
        limit: usize,
    },
    /// No state within the ranges satisfies a predicate of the spec.
    #[error("line {line}: `{key}` is empty: no {among} satisfies it")]
    #[non_exhaustive]
    EmptyRegion {
        /// The predicate's line.
        line: usize,
        /// `initial` or `goal`.
        key: &'static str,
        /// The states that were looked at.
        among: &'static str,
    },
    /// The goal is narrower than the quantisation.
    #[error("line {line}: no cell fits inside the goal: cells are {widths} wide")]
    #[non_exhaustive]
    GoalTooSmall {
        /// The goal's line.
        line: usize,
        /// The cells' widths, sensor error included, as `0.0156 V in vO`.
        widths: String,
    },
}

impl ModelError {
    /// The line of the scenario, from 1.
    pub fn line(&self) -> usize {
        match self {
            Self::Undetermined { line, .. }
            | Self::Unsolvable { line, .. }
            | Self::TooManyModes { line, .. }
            | Self::EmptyRegion { line, .. }
            | Self::GoalTooSmall { line, .. } => *line,
        }
    }
}
