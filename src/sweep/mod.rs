//! A sweep from end to end. `variation` reads `--vary`, and `plan` makes a candidate of each
//! combination. `run` checks them, here or on a cluster, and keeps a `record` of each. `results`
//! finds the best trade-offs and the `answer`; `summary`, `sheet` and `plot` present them.

mod answer;
mod plan;
mod plot;
mod record;
mod results;
mod run;
mod sheet;
mod summary;
mod variation;

pub(crate) use plan::{Plan, Request};
pub(crate) use results::Results;
pub(crate) use run::Assignment;
