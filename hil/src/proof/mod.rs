//! The proof that the compiled C meets the spec on every trajectory of the plant.
//!
//! It asks the C about every cell, follows the plant's enclosure from the initial cells, and
//! examines the graph that results. Where that fails it can split the cells that are to blame.

mod analysis;
mod components;
mod graph;
mod setup_bounds;
mod suspects;
mod table;

use std::collections::BTreeMap;

use quantloop_model::{CellSet, Interval, Problem, Progress, Regions, SpecKind, Stepper};
use serde::Serialize;

use crate::target::Answer;
use analysis::Analysis;
use graph::Graph;
pub use setup_bounds::SetupBounds;
use suspects::Suspects;
#[doc(hidden)]
pub use table::tabulate;

/// Splitting ends after this many rounds, or when it has made as many parts as it may.
const MAX_ROUNDS: u32 = 12;

/// What the proof could not rule out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum Obstacle {
    #[error("a run may get where ctrlRegion is false")]
    OutsideRegion,
    #[error("a run may get where ctrlLaw gives no valid action")]
    ControllerFault,
    #[error("a run may leave the safe set")]
    Unsafe,
    #[error("a run may leave a range")]
    LeavesRange,
    #[error("a run may get where the equations have no solution")]
    NoSuccessor,
    #[error("a run may get where the plant's flow cannot be enclosed")]
    NoEnclosure,
    #[error("a run may avoid the goal for ever")]
    AvoidsGoal,
    #[error("a run may keep leaving the goal")]
    LeavesGoal,
}

/// The cells in which one kind of obstacle was met.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Doubt {
    /// What may happen there.
    pub obstacle: Obstacle,
    /// How many cells.
    pub cells: usize,
    /// The middle of one of them.
    pub example: Vec<f64>,
}

/// What holds of every trajectory from the initial region, at the samples.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Guarantee {
    /// The goal is reached within this many seconds; none for a safety spec.
    pub setup_time: Option<f64>,
    /// Whether every run is proved to end up in the goal for good; none where the spec ends at the
    /// goal or has none.
    pub stays: Option<bool>,
    /// The seconds after which the state is in the goal for good, if they can be bounded.
    pub settling_time: Option<f64>,
    /// By state variable, the least and greatest value from set-up on; for a safety spec, from the start.
    pub after_setup: Vec<[f64; 2]>,
}

/// The outcome of the proof.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Proof {
    /// Present if and only if the proof went through.
    pub guarantee: Option<Guarantee>,
    /// The cells in which a run may begin.
    pub initial_cells: usize,
    /// Those from which some trajectory is not proved to meet the spec.
    pub unproved_cells: usize,
    /// The one over the other.
    pub unproved_share: f64,
    /// What stands in the way.
    pub doubts: Vec<Doubt>,
    /// The parts that suspect cells were split into.
    pub split_parts: usize,
}

pub(crate) struct Prover<'a> {
    regions: &'a Regions,
    graph: Graph<'a>,
    analysis: Analysis,
}

impl<'a> Prover<'a> {
    /// `stepper` encloses the problem's truth, and `answers` are the controller's, by cell.
    pub fn new(
        problem: &'a Problem,
        regions: &'a Regions,
        stepper: Stepper,
        answers: &'a [Answer],
        progress: &dyn Progress,
    ) -> Self {
        let graph = Graph::new(problem, regions, stepper, answers, progress);
        Self { regions, analysis: Analysis::of(&graph), graph }
    }

    pub fn is_proved(&self) -> bool {
        self.analysis.obstacles.is_empty()
    }

    /// Splits suspect cells into at most `most_parts` parts, looking further back each round.
    pub fn refine(&mut self, most_parts: usize, progress: &dyn Progress) {
        progress.begin("splitting", MAX_ROUNDS.into());
        let parts_a_split = self.graph.parts_a_split();
        for round in 0..MAX_ROUNDS {
            if self.is_proved() || parts_a_split == 1 {
                return;
            }
            let room = most_parts.saturating_sub(self.graph.part_count()) / parts_a_split;
            let suspects = Suspects::of(&self.graph, &self.analysis);
            let nodes = suspects.to_split(
                &self.graph,
                1 << round,
                room.min(most_parts / parts_a_split / 3),
            );
            if nodes.is_empty() {
                return;
            }
            self.graph.split(&nodes);
            self.analysis = Analysis::of(&self.graph);
            progress.advance(1);
        }
    }

    /// Initial states from which a failure is likeliest, if there is one.
    pub fn suspect_starts(&self, count: usize, seed: u64) -> Vec<Vec<f64>> {
        Suspects::of(&self.graph, &self.analysis).starts(&self.graph, self.regions, count, seed)
    }

    /// The steps within which a proved loop does all that a simulation waits for.
    pub fn longest_wait(&self) -> Option<f64> {
        let Analysis { return_steps, settling_steps, .. } = self.analysis;
        let settles = self.graph.problem.spec.kind == SpecKind::ReachStay;
        let steps =
            if settles { settling_steps.max(return_steps + 1.0) } else { return_steps + 1.0 };
        (self.is_proved() && self.graph.problem.spec.kind != SpecKind::Safety).then_some(steps)
    }

    pub fn setup_bounds(&self) -> Option<SetupBounds> {
        let has_goal = self.graph.problem.spec.kind != SpecKind::Safety;
        has_goal.then(|| SetupBounds::new(&self.graph, &self.analysis))
    }

    pub fn proof(&self) -> Proof {
        let (graph, analysis) = (&self.graph, &self.analysis);
        let empty = || CellSet::new(graph.problem.grid.cell_count());
        let mut unproved = empty();
        for node in graph.starts().filter(|node| analysis.tainted[node.index()]) {
            unproved.insert(graph.cell(node));
        }
        let mut doubts = BTreeMap::new();
        for &(node, obstacle) in &analysis.obstacles {
            let example = || graph.states(node).iter().map(|value| value.mid()).collect();
            doubts
                .entry(obstacle)
                .or_insert_with(|| (empty(), example()))
                .0
                .insert(graph.cell(node));
        }
        let doubt = |(obstacle, (cells, example)): (_, (CellSet, _))| Doubt {
            obstacle,
            cells: cells.len(),
            example,
        };
        let initial_cells = self.regions.initial().len();
        Proof {
            guarantee: self.is_proved().then(|| self.guarantee()),
            initial_cells,
            unproved_cells: unproved.len(),
            unproved_share: unproved.len() as f64 / initial_cells as f64,
            doubts: doubts.into_iter().map(doubt).collect(),
            split_parts: graph.part_count(),
        }
    }

    fn guarantee(&self) -> Guarantee {
        let (problem, analysis) = (self.graph.problem, &self.analysis);
        let seconds = |steps: f64| steps * problem.period_seconds();
        let goes_on = matches!(problem.spec.kind, SpecKind::Reach | SpecKind::ReachStay);
        let ends = |value: &Interval| [value.lo, value.hi];
        Guarantee {
            setup_time: (problem.spec.kind != SpecKind::Safety)
                .then(|| seconds(analysis.setup_steps)),
            stays: goes_on.then_some(analysis.stays),
            settling_time: Some(seconds(analysis.settling_steps))
                .filter(|time| goes_on && time.is_finite()),
            after_setup: analysis.after_setup.iter().flatten().map(ends).collect(),
        }
    }
}
