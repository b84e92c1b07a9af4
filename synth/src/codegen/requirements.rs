//! Diagrams with sets of actions at the leaves. Each node is a requirement on a part of the law:
//! wherever its bits lead, the law must choose from the set found there.

use quantloop_model::Action;
use rustc_hash::FxHashMap;

use super::action_sets::{ActionSets, SetId};
use super::diagram::{Diagram, Edge, Level, Target};

/// The requirement that every function meets.
pub(super) const ANYTHING: Edge = one_of(SetId::EMPTY);

#[inline]
pub(super) const fn one_of(set: SetId) -> Edge {
    Edge::leaf(set.0)
}

#[derive(Clone, Copy)]
struct Facts {
    /// The actions that are allowed everywhere, if there are any.
    common: Option<SetId>,
    /// The size of a decision tree that meets the requirement.
    cost: u32,
}

pub(super) struct Requirements {
    diagram: Diagram,
    facts: Vec<Facts>,
    sets: ActionSets,
    intersections: FxHashMap<(SetId, SetId), Option<SetId>>,
    meets: FxHashMap<(Edge, Edge), Option<Edge>>,
}

impl Requirements {
    pub fn new(sets: ActionSets) -> Self {
        Self {
            diagram: Diagram::default(),
            facts: Vec::new(),
            sets,
            intersections: FxHashMap::default(),
            meets: FxHashMap::default(),
        }
    }

    pub fn diagram(&self) -> &Diagram {
        &self.diagram
    }

    /// The actions at a leaf; none if anything goes.
    pub fn actions(&self, leaf: u32) -> &[Action] {
        self.sets.get(SetId(leaf))
    }

    #[inline]
    fn facts(&self, edge: Edge) -> Facts {
        match edge.target() {
            Target::Leaf(set) => Facts { common: Some(SetId(set)), cost: 0 },
            Target::Node(index) => self.facts[index],
        }
    }

    /// An estimate of the nodes that it takes to meet the requirement; zero if a constant does.
    #[inline]
    pub fn cost(&self, edge: Edge) -> u32 {
        self.facts(edge).cost
    }

    /// The most preferred action that meets the requirement everywhere.
    pub fn constant(&self, edge: Edge) -> Option<Action> {
        let common = self.facts(edge).common?;
        Some(self.sets.get(common).first().copied().unwrap_or(Action(0)))
    }

    #[inline]
    pub fn branch(&mut self, level: Level, children: [Edge; 2]) -> Edge {
        let edge = self.diagram.branch(level, children);
        if self.diagram.nodes().len() > self.facts.len() {
            let [low, high] = children.map(|child| self.facts(child));
            let common = low.common.zip(high.common).and_then(|(a, b)| self.intersection(a, b));
            let cost = if common.is_some() { 0 } else { 1 + low.cost + high.cost };
            // The cap leaves room to add costs.
            self.facts.push(Facts { common, cost: cost.min(1 << 30) });
        }
        edge
    }

    fn intersection(&mut self, a: SetId, b: SetId) -> Option<SetId> {
        match (a, b) {
            (SetId::EMPTY, set) | (set, SetId::EMPTY) => Some(set),
            _ if a == b => Some(a),
            _ => *self.intersections.entry((a, b)).or_insert_with(|| self.sets.intersection(a, b)),
        }
    }

    /// Both requirements at once, unless they contradict each other somewhere.
    pub fn meet(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a == ANYTHING {
            return Some(b);
        }
        if let (Target::Leaf(a), Target::Leaf(b)) = (a.target(), b.target()) {
            return self.intersection(SetId(a), SetId(b)).map(one_of);
        }
        if let Some(&known) = self.meets.get(&(a, b)) {
            return known;
        }
        let level = self.diagram.level(a).min(self.diagram.level(b));
        let ([a0, a1], [b0, b1]) =
            (self.diagram.cofactors(a, level), self.diagram.cofactors(b, level));
        let both = self.meet(a0, b0).and_then(|low| Some([low, self.meet(a1, b1)?]));
        let meet = both.map(|children| self.branch(level, children));
        self.meets.insert((a, b), meet);
        meet
    }
}
