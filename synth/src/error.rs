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
    /// The controller cannot be written as C.
    #[error(transparent)]
    Codegen(#[from] CodegenError),
}
