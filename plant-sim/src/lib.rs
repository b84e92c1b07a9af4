//! Sample-and-hold simulation of nonlinear and switched plants for quantloop.
//!
//! A [`Plant`] is a problem's truth, compiled. A [`Run`] of it goes from sample to sample under the
//! actions that its caller chooses, against an adversary that a seed determines. A [`Meter`] turns
//! the samples into set-up time, settling time and ripple.

mod adversary;
mod error;
mod flow;
mod forms;
mod metrics;
mod mode;
mod plant;
mod predicate;
mod run;
mod tape;

pub use error::{BadStart, Obstacle, Stuck};
pub use metrics::Meter;
pub use plant::Plant;
pub use predicate::Predicate;
pub use run::Run;
