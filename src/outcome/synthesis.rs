//! What synthesis made, and what it could not.

use quantloop_model::{Problem, Regions};
use quantloop_synth::{BlockedPairs, Extent, Statistics};
use serde::{Deserialize, Serialize};

use super::{Bounds, Others, Values, Variables, adopt};
use crate::error::Result;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Synthesis {
    #[serde(flatten)]
    pub figures: Figures,
    /// Why the C has a form other than the smallest.
    pub form_reason: Option<String>,
    pub grown_goal: Option<Bounds>,
    pub uncontrolled: Vec<Uncontrolled>,
    pub no_successor: Option<Blocked>,
    pub no_enclosure: Option<Blocked>,
    pub cells_without_successor: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Figures {
    pub algorithm: String,
    pub states: usize,
    pub controllable: usize,
    pub initial_states: usize,
    pub initial_controllable: usize,
    pub mean_steps: Option<f64>,
    pub max_steps: Option<u32>,
    pub nodes: usize,
    pub form: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tiny: Option<Tiny>,
    #[serde(flatten)]
    others: Others,
}

/// What the search of `tiny` achieved.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Tiny {
    pub optimal_nodes: usize,
    pub slack_used: Option<f64>,
    pub stopped_by: String,
    pub budget: Option<Budget>,
    #[serde(flatten)]
    others: Others,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Budget {
    pub missed: Vec<Miss>,
    #[serde(flatten)]
    others: Others,
}

/// A limit that the closest controller misses.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Miss {
    pub limit: String,
    pub variable: Option<String>,
    pub allowed: f64,
    pub measured: f64,
    /// The least of all the controllers that were measured.
    pub best: f64,
}

/// The initial cells that are not controllable for one cause.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Uncontrolled {
    pub cause: Cause,
    pub cells: usize,
    /// They hold all those cells; the fullest comes first.
    pub boxes: Vec<Bounds>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Cause {
    Unsafe,
    NoUsableAction,
    GoalCannotBeHeld,
    CannotStaySafe,
    CannotReachGoal,
}

/// The pairs of a cell and an action that could not be used for one reason.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Blocked {
    pub pairs: usize,
    pub bounds: Bounds,
    pub example_cell: Bounds,
    pub example_inputs: Values,
}

impl Synthesis {
    /// The limits that stand in the way of `tiny`.
    pub fn misses(&self) -> &[Miss] {
        self.figures
            .tiny
            .as_ref()
            .and_then(|tiny| tiny.budget.as_ref())
            .map_or(&[], |budget| &budget.missed)
    }

    pub fn new(
        problem: &Problem,
        regions: &Regions,
        statistics: &Statistics,
        diagnostics: &quantloop_synth::Diagnostics,
    ) -> Result<Self> {
        let variables = Variables::of(problem);
        let bounds = |extents: &[Extent]| variables.name(extents.iter().map(|it| [it.lo, it.hi]));
        let blocked = |pairs: &BlockedPairs| Blocked {
            pairs: pairs.pairs,
            bounds: bounds(&pairs.bounds),
            example_cell: bounds(&pairs.example_cell),
            example_inputs: problem
                .inputs
                .iter()
                .map(|it| it.name.clone())
                .zip(pairs.example_inputs.clone())
                .collect(),
        };
        let uncontrolled = diagnostics.uncontrolled.iter().map(|part| {
            let boxes = part.clusters.iter().map(|cluster| bounds(&cluster.bounds)).collect();
            Ok(Uncontrolled { cause: adopt(part.cause)?, cells: part.cells, boxes })
        });
        Ok(Self {
            figures: adopt(statistics)?,
            form_reason: None,
            grown_goal: variables.grown_goal(problem, regions),
            uncontrolled: uncontrolled.collect::<Result<_>>()?,
            no_successor: diagnostics.no_successor.as_ref().map(blocked),
            no_enclosure: diagnostics.no_enclosure.as_ref().map(blocked),
            cells_without_successor: diagnostics.cells_without_successor,
        })
    }
}
