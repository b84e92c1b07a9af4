//! The nodes that stand between a graph and a proof: those to split, and those to simulate from.

use quantloop_model::{Interval, Regions};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Obstacle;
use super::analysis::Analysis;
use super::graph::{Graph, Node};

/// A cell is halved at most this often.
const MAX_DEPTH: u8 = 6;
/// Points tried in a node that is only partly initial.
const TRIES_A_START: usize = 8;

/// The tainted nodes, nearest to an obstacle first.
pub(super) struct Suspects {
    /// Each with its distance in steps, and a guess at the share of its runs that meet the obstacle.
    nodes: Vec<(Node, u32, f32)>,
}

impl Suspects {
    pub fn of(graph: &Graph, analysis: &Analysis) -> Self {
        let is_tainted = |node: &Node| analysis.tainted[node.index()];
        let mut backward: Vec<(Node, Node)> = (graph.nodes().filter(is_tainted))
            .flat_map(|node| {
                graph
                    .successors(node)
                    .iter()
                    .copied()
                    .filter(is_tainted)
                    .map(move |next| (next, node))
            })
            .collect();
        backward.sort_unstable();
        let (mut seen, mut risks) = (vec![false; graph.len()], vec![0.0_f32; graph.len()]);
        let mut is_new = |node: &Node| !std::mem::replace(&mut seen[node.index()], true);
        let obstacles = analysis.obstacles.iter().map(|&(node, _)| node);
        let mut nodes: Vec<_> = obstacles.filter(&mut is_new).map(|node| (node, 0, 1.0)).collect();
        let mut done = 0;
        while let Some(&(node, distance, _)) = nodes.get(done) {
            let next = graph.successors(node);
            let inherited =
                || next.iter().map(|next| risks[next.index()]).sum::<f32>() / next.len() as f32;
            let risk = if distance == 0 { 1.0 } else { inherited() };
            (risks[node.index()], nodes[done].2) = (risk, risk);
            let from = backward.partition_point(|&(next, _)| next < node);
            let earlier = backward[from..]
                .iter()
                .take_while(|&&(next, _)| next == node)
                .map(|&(_, before)| before);
            nodes.extend(earlier.filter(&mut is_new).map(|before| (before, distance + 1, 0.0)));
            done += 1;
        }
        Self { nodes }
    }

    /// Up to `most` nodes within `reach` steps of an obstacle whose splitting may help.
    pub fn to_split(&self, graph: &Graph, reach: u32, most: usize) -> Vec<Node> {
        let may_help = |&node: &Node| {
            let label = graph.label(node);
            // The controller's answer is the same in every part of a cell.
            let hopeless = matches!(
                graph.obstacle(node),
                Some(Obstacle::OutsideRegion | Obstacle::ControllerFault)
            );
            graph.depth(node) < MAX_DEPTH && (!hopeless || label.initial || label.meets_goal)
        };
        let near = self.nodes.iter().take_while(|&&(_, distance, _)| distance <= reach);
        let mut nodes: Vec<Node> = near.map(|&(node, ..)| node).filter(may_help).collect();
        nodes.sort_by_key(|&node| graph.depth(node));
        nodes.truncate(most);
        nodes
    }

    /// Up to `count` initial states, at the corners and within the riskiest initial nodes.
    pub fn starts(
        &self,
        graph: &Graph,
        regions: &Regions,
        count: usize,
        seed: u64,
    ) -> Vec<Vec<f64>> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        // The random factor spreads the runs where many nodes are about as risky as each other.
        let initial = self.nodes.iter().filter(|&&(node, ..)| graph.label(node).initial);
        let mut ranked: Vec<(f32, Node)> =
            initial.map(|&(node, _, risk)| (risk * rng.random::<f32>(), node)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.truncate(count.div_ceil(4));
        let axes = graph.problem.grid.axes();
        let start_in = |(turn, &(_, node)): (usize, &(f32, Node))| {
            let states = graph.states(node);
            let at_corner = !(turn / ranked.len()).is_multiple_of(4);
            let mut point = || -> Vec<f64> {
                let coordinate =
                    |(&Interval { lo, hi }, axis): (&Interval, &quantloop_model::Axis)| {
                        let corner = if rng.random() { 1e-6 } else { 1.0 - 1e-6 };
                        let share = if at_corner { corner } else { rng.random() };
                        (lo + share * (hi - lo)).clamp(axis.range().lo, axis.range().hi)
                    };
                states.iter().zip(axes).map(coordinate).collect()
            };
            (0..TRIES_A_START).map(|_| point()).find(|state| regions.is_initial(state))
        };
        ranked.iter().cycle().take(count).enumerate().filter_map(start_in).collect()
    }
}
