//! The proof's bound on the time to the goal, cell by cell.

use quantloop_model::Cell;

use super::analysis::Analysis;
use super::graph::Graph;

/// How long a run from the initial region can take to the goal, from a sample in each cell.
#[derive(Clone, Debug)]
pub struct SetupBounds {
    /// Not a number where no run gets.
    steps: Vec<f32>,
    period: f64,
}

impl SetupBounds {
    pub(super) fn new(graph: &Graph, analysis: &Analysis) -> Self {
        let mut steps = vec![f32::NAN; graph.problem.grid.cell_count()];
        for (node, &own) in graph.nodes().zip(&analysis.steps_to_goal) {
            let of_cell = &mut steps[graph.cell(node).index()];
            *of_cell =
                of_cell.max(if analysis.tainted[node.index()] { f32::INFINITY } else { own });
        }
        Self { steps, period: graph.problem.period_seconds() }
    }

    /// The bound in seconds: infinite if the cell is unproved, and none if the proof follows no run
    /// there.
    #[inline]
    pub fn at(&self, cell: Cell) -> Option<f64> {
        let steps = self.steps[cell.index()];
        (!steps.is_nan()).then(|| f64::from(steps) * self.period)
    }
}
