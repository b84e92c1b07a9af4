//! Closed-loop campaigns, with controllers that are right and controllers that are wrong.

mod compiled;
mod failures;
mod fixture;
mod kinds;
mod reproducibility;
mod shards;
mod starts;
