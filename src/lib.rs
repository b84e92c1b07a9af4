//! Synthesises small C controllers from a plant model, and proves the compiled C against the plant.
//!
//! A [`Check`] does what `quantloop check` does: scenario, synthesis, C, proof, simulation, limits.
//! Its [`Outcome`] gives [`Metrics`] for a snapshot, and can be compared with a [`Baseline`].
//!
//! ```
//! use quantloop::{Check, Verdict};
//!
//! let outcome = Check::new("scenarios/pendulum.toml").set("b", "8")?.runs(20).run()?;
//! assert_eq!(outcome.verdict(), Verdict::Proved, "{outcome}");
//! assert!(outcome.metrics().get("setup_time.max").is_some_and(|seconds| seconds < 60.0));
//! # Ok::<(), quantloop::Error>(())
//! ```

mod baseline;
mod cache;
mod commands;
mod error;
mod files;
mod junit;
mod outcome;
mod pipeline;
mod plot;
mod report;
mod scenario;
mod slurm;
mod suite;
mod summary;
mod sweep;
mod terminal;
mod text;
mod units;

pub use baseline::{Baseline, Comparison, Metrics};
#[doc(hidden)]
pub use commands::command_line;
pub use error::Error;
pub use outcome::Outcome;
pub use pipeline::Check;
pub use quantloop_hil::judge::Verdict;
pub use quantloop_synth::Algorithm;
#[doc(hidden)]
pub use report::Figures;
