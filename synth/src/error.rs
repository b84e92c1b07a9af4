//! Why synthesis gave no C.

use quantloop_model::ModelError;

use crate::CodegenError;

/// Why [`synthesise`](crate::synthesise) gave no C. A game that is lost is a result, not an error.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SynthError {
    /// The scenario cannot be worked on.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The MILP engine was asked for, or is needed, in a build without it.
    #[error(
        "{}this build has no MILP engine: rebuild with `--features milp`, \
         which needs cmake, a C++ compiler and libclang",
        .needed_for.as_ref().map_or_else(String::new, |cause| format!("{cause}, and "))
    )]
    #[non_exhaustive]
    MilpNotBuilt {
        /// Why the default engine would not do, if it was tried.
        needed_for: Option<ModelError>,
    },
    /// The MILP engine was asked for, or is needed, for differential equations.
    #[error(
        "line {line}: the MILP engine, which takes equations with too many modes to enumerate, \
         needs difference equations: add a `[model]`, such as `discretize = \"euler\"`"
    )]
    #[non_exhaustive]
    MilpNeedsDiscreteTime {
        /// Where the equations begin.
        line: usize,
    },
    /// The MILP engine was asked for, or is needed, for a nonlinear equation.
    #[error(
        "line {line}: the MILP engine, which takes equations with too many modes to enumerate, \
         needs them linear, and this one is not"
    )]
    #[non_exhaustive]
    MilpNeedsLinear {
        /// The equation's line.
        line: usize,
    },
    /// The BDD solver ran out of nodes.
    #[error("the BDD solver needs more than {capacity} nodes; the default solver needs none")]
    #[non_exhaustive]
    OutOfBddNodes {
        /// The number of nodes that there was room for.
        capacity: usize,
    },
    /// An option of the tiny search is out of range.
    #[error("the {name} must be a finite number of at least {least}, and is {value}")]
    #[non_exhaustive]
    TinyOption {
        /// `slack` or `effort`.
        name: &'static str,
        /// What was given.
        value: f64,
        /// The least that will do.
        least: f64,
    },
    /// What the tiny search found did not pass its verification. This is a fault in quantloop.
    #[error(
        "internal error: a law of the tiny search failed its verification; use another algorithm"
    )]
    TinyUnverified,
    /// The controller cannot be written as C.
    #[error(transparent)]
    Codegen(#[from] CodegenError),
}
