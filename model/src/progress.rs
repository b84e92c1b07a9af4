//! How long computations say where they are.

/// Told of the progress of a computation, from any thread. `()` ignores it.
pub trait Progress: Sync {
    /// A stage of `total` units begins, and ends the one before it.
    fn begin(&self, _stage: &str, _total: u64) {}

    /// Some units of the present stage are done.
    fn advance(&self, _units: u64) {}
}

impl Progress for () {}
