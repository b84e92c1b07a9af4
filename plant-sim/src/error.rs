//! Why a run cannot begin or go on.

/// A state from which no run can begin.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BadStart {
    /// It has too few or too many values.
    #[error("the start has {given} values, but the plant has {wanted} state variables")]
    Length {
        /// The number of values.
        given: usize,
        /// The number of state variables.
        wanted: usize,
    },
    /// A value is outside its range, or is no number.
    #[error("{name} = {value:?} is outside its range, {lo} to {hi}")]
    OutOfRange {
        /// The state variable.
        name: String,
        /// Its value.
        value: f64,
        /// The lower end of its range.
        lo: f64,
        /// The upper end.
        hi: f64,
    },
    /// A discrete variable has a fraction.
    #[error("{name} = {value:?} is not a whole number")]
    NotWhole {
        /// The state variable.
        name: String,
        /// Its value.
        value: f64,
    },
}

/// What keeps a plant from its next sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Obstacle {
    /// No mode applies.
    #[error("the plant's equations have no solution")]
    NoMode,
    /// A function left its domain.
    #[error("the plant's equations are undefined")]
    Undefined,
    /// The state grows without bound.
    #[error("the plant's state grows without bound")]
    BlowUp,
    /// One period takes more work than is allowed.
    #[error("the plant changes too fast to be integrated over one period")]
    TooFast,
}

/// A period that could not be completed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{obstacle} at {state:?}")]
#[non_exhaustive]
pub struct Stuck {
    /// What is in the way.
    pub obstacle: Obstacle,
    /// The last state that was reached.
    pub state: Vec<f64>,
    /// The share of the period that had passed by then.
    pub phase: f64,
}
