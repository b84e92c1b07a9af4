//! What holds of every path of the graph from the initial nodes.
//!
//! A run can stay for ever only within one strongly connected component. It cannot stay in one
//! throughout which some variable moves one way by a margin, and that also bounds its time there.

use quantloop_model::{Interval, PerState, SpecKind};

use super::Obstacle;
use super::components::for_each_component;
use super::graph::{Graph, Node, samples_within};

pub(super) struct Analysis {
    /// The reachable nodes at which the proof fails.
    pub obstacles: Vec<(Node, Obstacle)>,
    /// By node: it is reachable, and leads to an obstacle.
    pub tainted: Vec<bool>,
    /// Over the initial nodes, the most steps before the first sample in the goal.
    pub setup_steps: f64,
    /// The same over all reachable nodes.
    pub return_steps: f64,
    /// The same by node, rounded up; not a number if it is unreachable. Empty for a safety spec.
    pub steps_to_goal: Vec<f32>,
    /// Over the initial nodes, the most steps before the last sample outside the goal is over.
    pub settling_steps: f64,
    /// Whether every path ends up in the goal for good.
    pub stays: bool,
    /// The hull of all that follows a node that meets the goal.
    pub after_setup: Option<PerState<Interval>>,
}

fn hull(graph: &Graph, nodes: &[Node]) -> Option<PerState<Interval>> {
    let boxes = nodes.iter().map(|&node| graph.states(node));
    boxes.reduce(|a, b| a.iter().zip(b).map(|(a, b)| a.hull(b)).collect())
}

/// The most samples in a row that a run can spend in a component; infinite if no bound is known.
fn dwell(graph: &Graph, members: &[Node]) -> f64 {
    if let &[node] = members {
        return graph.dwell(node);
    }
    let along = |(axis, extent)| {
        let drifts = members.iter().map(|&node| graph.drifts(node)[axis]);
        let common = drifts
            .reduce(|a: f32, b: f32| if a > 0.0 { a.min(b).max(0.0) } else { a.max(b).min(0.0) });
        samples_within(extent, common.unwrap_or(0.0))
    };
    hull(graph, members).into_iter().flatten().enumerate().map(along).fold(f64::INFINITY, f64::min)
}

/// The greatest value among a component's successors, while its members' own values are still zero.
fn worst_next(graph: &Graph, members: &[Node], values: &[f64]) -> f64 {
    let successors = members.iter().flat_map(|&node| graph.successors(node));
    successors.map(|next| values[next.index()]).fold(0.0, f64::max)
}

fn reachable(graph: &Graph, roots: impl Iterator<Item = Node>) -> Vec<Node> {
    let mut seen = vec![false; graph.len()];
    let mut is_new = |node: &Node| !std::mem::replace(&mut seen[node.index()], true);
    let mut found: Vec<Node> = roots.filter(&mut is_new).collect();
    let mut done = 0;
    while let Some(&node) = found.get(done) {
        found.extend(graph.successors(node).iter().copied().filter(&mut is_new));
        done += 1;
    }
    found
}

impl Analysis {
    pub fn of(graph: &Graph) -> Self {
        let kind = graph.problem.spec.kind;
        let reached = reachable(graph, graph.starts());
        let set_up = reached.iter().copied().filter(|&node| graph.label(node).meets_goal);
        let mut analysis = Self {
            obstacles: reached
                .iter()
                .filter_map(|&node| Some((node, graph.obstacle(node)?)))
                .collect(),
            tainted: vec![false; graph.len()],
            setup_steps: 0.0,
            return_steps: 0.0,
            steps_to_goal: Vec::new(),
            settling_steps: 0.0,
            stays: true,
            after_setup: hull(graph, &reachable(graph, set_up)),
        };
        if kind != SpecKind::Safety {
            analysis.time_to_goal(graph, &reached);
            analysis.follow_whole_paths(graph);
        } else if !analysis.obstacles.is_empty() {
            analysis.follow_whole_paths(graph);
        }
        analysis
    }

    /// Paths up to the goal: the graph with the goal's own edges cut.
    fn time_to_goal(&mut self, graph: &Graph, reached: &[Node]) {
        let mut steps = vec![0.0; graph.len()];
        let successors = |node| if graph.label(node).goal { &[] } else { graph.successors(node) };
        for_each_component(graph.len(), reached.iter().copied(), successors, |members| {
            if graph.label(members[0]).goal {
                return;
            }
            let within = dwell(graph, members);
            if within.is_infinite() {
                self.obstacles.extend(members.iter().map(|&node| (node, Obstacle::AvoidsGoal)));
            }
            let total = add_steps(within, worst_next(graph, members, &steps));
            members.iter().for_each(|node| steps[node.index()] = total);
            self.return_steps = self.return_steps.max(total);
        });
        self.setup_steps = graph.starts().map(|node| steps[node.index()]).fold(0.0, f64::max);
        self.steps_to_goal = vec![f32::NAN; graph.len()];
        for node in reached {
            let (exact, near) = (steps[node.index()], steps[node.index()] as f32);
            self.steps_to_goal[node.index()] =
                if f64::from(near) < exact { near.next_up() } else { near };
        }
    }

    /// Whole paths: whether they end up in the goal, when, and whether they meet an obstacle.
    fn follow_whole_paths(&mut self, graph: &Graph) {
        self.obstacles.iter().for_each(|(node, _)| self.tainted[node.index()] = true);
        let mut steps = vec![0.0; graph.len()];
        for_each_component(
            graph.len(),
            graph.starts(),
            |node| graph.successors(node),
            |members| {
                let strays = members.iter().any(|&node| !graph.label(node).goal);
                let later = worst_next(graph, members, &steps);
                let within = if strays || later > 0.0 { dwell(graph, members) } else { 0.0 };
                let next = members.iter().flat_map(|&node| graph.successors(node));
                let mut tainted = members.iter().chain(next).any(|node| self.tainted[node.index()]);
                if strays && within.is_infinite() {
                    self.stays = false;
                    if graph.problem.spec.kind == SpecKind::ReachStay {
                        let fresh = members.iter().filter(|node| !self.tainted[node.index()]);
                        self.obstacles.extend(fresh.map(|&node| (node, Obstacle::LeavesGoal)));
                        tainted = true;
                    }
                }
                for node in members {
                    (steps[node.index()], self.tainted[node.index()]) =
                        (add_steps(within, later), tainted);
                }
            },
        );
        self.settling_steps = graph.starts().map(|node| steps[node.index()]).fold(0.0, f64::max);
    }
}

/// The sum of two counts, rounded up once doubles no longer hold every whole number.
fn add_steps(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum < 1e15 { sum } else { sum.next_up() }
}
