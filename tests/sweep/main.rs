//! `quantloop sweep` and `--slurm`, run as a user runs them.

mod cluster;
mod designs;
mod resuming;
#[allow(dead_code, reason = "the tests of the other commands use the rest")]
#[path = "../cli/sandbox.rs"]
mod sandbox;
mod slurm;

use sandbox::Sandbox;
use serde_json::Value;

/// One key of each design.
fn column(sweep: &Value, key: &str) -> Value {
    sweep["designs"].as_array().unwrap().iter().map(|design| design[key].clone()).collect()
}

/// Two sweeps must have left the same bytes.
#[track_caller]
fn assert_same_files(sandbox: &Sandbox, one: &str, other: &str) {
    for name in ["sweep.csv", "sweep.json", "sweep.svg"] {
        assert_eq!(
            sandbox.read(&format!("{one}/{name}")),
            sandbox.read(&format!("{other}/{name}"))
        );
    }
}
