//! The choices that a scenario leaves open.

use crate::{COptions, TinyOptions};

/// Which controller is made. All of them control the same initial cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Algorithm {
    /// The paper's Algorithm 1: the most general time-optimal controller.
    Optimal,
    /// The paper's Algorithm 2: one action on regions as large as possible.
    #[default]
    Small,
    /// The smallest law and region that a search finds, within a slack of the optimal steps.
    Tiny,
}

/// How the game is solved. Both solvers give exactly the same controller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// Cell by cell.
    #[default]
    Explicit,
    /// On BDDs, as in the paper. It is much slower.
    Bdd,
}

/// How the successors of the cells are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Engine {
    /// [`Modes`](Self::Modes), unless there are too many to enumerate.
    #[default]
    Auto,
    /// The modes of the equations are enumerated once, and evaluated on each cell.
    Modes,
    /// Mixed-integer linear programs for each cell, as in the paper. It is much slower, takes only
    /// linear difference equations, and needs the cargo feature `milp`.
    Milp,
}

/// How a controller is synthesised.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which controller is made.
    pub algorithm: Algorithm,
    /// How the successors of the cells are found.
    pub engine: Engine,
    /// How the game is solved.
    pub solver: Solver,
    /// The nodes that [`Solver::Bdd`] has room for; 2^25 by default.
    pub bdd_capacity: Option<u32>,
    /// How [`Algorithm::Tiny`] searches.
    pub tiny: TinyOptions,
    /// The form of the C, the kind of target and the prefix of the names.
    pub c: COptions,
}
