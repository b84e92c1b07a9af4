//! Chooses among the allowed actions so that few nodes are left.
//!
//! The levels are settled from the top. A requirement that starts at a level is met by a constant,
//! or skips the level if its two halves are compatible, or shares a node with compatible
//! requirements, or gets a node of its own: whichever adds least to the estimated size. The halves
//! of the nodes become the requirements of later levels.

use std::cmp::Reverse;

use quantloop_model::Action;
use rustc_hash::FxHashMap;

use super::diagram::{Diagram, Edge, Level, Target};
use super::requirements::Requirements;

/// The most pairs of requirements that are compared at one level.
const COMPARISONS: usize = 1 << 22;
/// The most nodes that one requirement is fitted to in full.
const FITTINGS: usize = 16;

/// What a requirement allows at 64 fixed points, one bit each, with actions taken modulo 8.
/// Comparing two of these rules out most incompatible pairs at once.
#[derive(Clone, Copy, Default)]
struct Samples([u64; 8]);

impl Samples {
    fn of(requirements: &Requirements, edge: Edge) -> Self {
        let mut samples = Self::default();
        samples.add(requirements, edge, u64::MAX);
        samples
    }

    fn add(&mut self, requirements: &Requirements, edge: Edge, points: u64) {
        match edge.target() {
            _ if points == 0 => {}
            Target::Leaf(leaf) => match requirements.actions(leaf) {
                [] => self.0.iter_mut().for_each(|class| *class |= points),
                actions => actions.iter().for_each(|action| self.0[action.index() % 8] |= points),
            },
            Target::Node(index) => {
                let node = requirements.diagram().nodes()[index];
                let set = Self::points_with_bit_set(node.level());
                self.add(requirements, node.children[0], points & !set);
                self.add(requirements, node.children[1], points & set);
            }
        }
    }

    /// Any six levels in a row take all 64 combinations of values.
    fn points_with_bit_set(level: Level) -> u64 {
        // A shift-register sequence of period 63, and one point with no bit set.
        const SEQUENCE: u64 = 0x0218_a392_cd3d_5dbf;
        (SEQUENCE << level | SEQUENCE >> (63 - level)) & (u64::MAX >> 1)
    }

    fn may_meet(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |points, (a, b)| points | a & b) == u64::MAX
    }
}

/// How a requirement is met.
#[derive(Clone, Copy)]
enum Fate {
    /// Like this stronger one, which starts at a later level.
    Skips(Edge),
    /// By the shared node with this index.
    Joins(usize),
}

/// A node of the result, with everything that is asked of it.
struct Shared {
    level: Level,
    requirement: Edge,
}

struct Merger {
    requirements: Requirements,
    pending: Vec<Vec<Edge>>,
    fates: FxHashMap<Edge, Fate>,
    shared: Vec<Shared>,
    /// The samples of the last shared nodes: those of the level being settled.
    samples: Vec<Samples>,
}

/// Functions that meet `roots`, with `leaf(action)` at their leaves.
pub(super) fn merge<const N: usize>(
    requirements: Requirements,
    levels: usize,
    roots: [Edge; N],
    leaf: impl Fn(Action) -> u32,
) -> (Diagram, [Edge; N]) {
    let mut merger = Merger {
        requirements,
        pending: vec![Vec::new(); levels],
        fates: FxHashMap::default(),
        shared: Vec::new(),
        samples: Vec::new(),
    };
    roots.into_iter().for_each(|root| merger.ask(root));
    (0..levels).for_each(|level| merger.settle(level));

    let mut diagram = Diagram::default();
    let mut built = vec![Edge::leaf(0); merger.shared.len()];
    for (index, shared) in merger.shared.iter().enumerate().rev() {
        let halves = merger.requirements.diagram().cofactors(shared.requirement, shared.level);
        built[index] =
            diagram.branch(shared.level, halves.map(|half| merger.resolve(half, &built, &leaf)));
    }
    (diagram, roots.map(|root| merger.resolve(root, &built, &leaf)))
}

impl Merger {
    fn ask(&mut self, requirement: Edge) {
        if self.requirements.cost(requirement) > 0 {
            self.pending[self.requirements.diagram().level(requirement)].push(requirement);
        }
    }

    fn settle(&mut self, level: Level) {
        let mut asked = std::mem::take(&mut self.pending[level]);
        // The demanding ones go first, and the easy ones then fit in with them.
        asked.sort_unstable_by_key(|&edge| (Reverse(self.requirements.cost(edge)), edge));
        asked.dedup();
        let first = self.shared.len();
        for &requirement in &asked {
            let fate = self.place(requirement, level, COMPARISONS / asked.len());
            self.fates.insert(requirement, fate);
        }
        self.samples.clear();
        for index in first..self.shared.len() {
            let halves =
                self.requirements.diagram().cofactors(self.shared[index].requirement, level);
            halves.into_iter().for_each(|half| self.ask(half));
        }
    }

    fn place(&mut self, requirement: Edge, level: Level, reach: usize) -> Fate {
        let alone = self.requirements.cost(requirement);
        let [low, high] = self.requirements.diagram().cofactors(requirement, level);
        let skip =
            self.requirements.meet(low, high).map(|both| (self.requirements.cost(both), both));
        let skip = skip.filter(|&(cost, _)| cost < alone);
        let samples = Samples::of(&self.requirements, requirement);
        let to_beat = skip.map_or(alone, |(cost, _)| cost);
        if let Some(index) = self.join(requirement, &samples, to_beat, reach) {
            return Fate::Joins(index);
        }
        if let Some((_, both)) = skip {
            self.ask(both);
            return Fate::Skips(both);
        }
        self.samples.push(samples);
        self.shared.push(Shared { level, requirement });
        Fate::Joins(self.shared.len() - 1)
    }

    /// Adds a requirement to that of the last `reach` nodes of this level which grows least by it,
    /// if that is by less than `to_beat`.
    fn join(
        &mut self,
        requirement: Edge,
        samples: &Samples,
        mut to_beat: u32,
        reach: usize,
    ) -> Option<usize> {
        let first = self.shared.len() - self.samples.len();
        let recent = self.samples.iter().enumerate().rev().take(reach);
        let mut best = None;
        for (place, _) in recent.filter(|(_, other)| samples.may_meet(other)).take(FITTINGS) {
            let old = self.shared[first + place].requirement;
            let Some(new) = self.requirements.meet(old, requirement) else { continue };
            let growth = self.requirements.cost(new).saturating_sub(self.requirements.cost(old));
            if growth < to_beat {
                (to_beat, best) = (growth, Some((place, new)));
            }
            if to_beat == 0 {
                break;
            }
        }
        let (place, new) = best?;
        self.shared[first + place].requirement = new;
        self.samples[place] = Samples::of(&self.requirements, new);
        Some(first + place)
    }

    /// The function that meets a requirement, given those of the shared nodes.
    fn resolve(&self, mut requirement: Edge, built: &[Edge], leaf: impl Fn(Action) -> u32) -> Edge {
        loop {
            if let Some(action) = self.requirements.constant(requirement) {
                return Edge::leaf(leaf(action));
            }
            match self.fates[&requirement] {
                Fate::Skips(stronger) => requirement = stronger,
                Fate::Joins(index) => return built[index],
            }
        }
    }
}
