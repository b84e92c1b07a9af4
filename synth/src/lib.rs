//! From a problem to a controller in C.
//!
//! [`synthesise`] builds the control `abstraction`, solves the `game` on it, explains what was lost
//! (`diagnostics`), and hands the control relation to `codegen`. The `tiny` search may then shrink
//! the law.

mod abstraction;
mod codegen;
mod diagnostics;
mod error;
mod game;
mod options;
mod synthesis;
#[cfg(test)]
mod tests;
mod tiny;

pub use codegen::{
    BitOrder, CFiles, COptions, CodegenError, ControlLaw, Controller, Effort, Form, LawOptions,
    NodeCounts, Prefix, RegionBounds, SetId, TargetKind,
};
pub use diagnostics::{BlockedPairs, Cause, Cluster, Diagnostics, Extent, Uncontrolled};
pub use error::SynthError;
pub use options::{Algorithm, Engine, Options, Solver};
pub use synthesis::{Statistics, Synthesis, synthesise, synthesise_to_budget};
pub use tiny::{BudgetReport, Limit, Measurement, Miss, Stop, TinyOptions, TinyReport};
