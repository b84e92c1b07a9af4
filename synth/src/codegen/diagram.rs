//! Reduced, ordered decision diagrams with numbers at the leaves.

use rustc_hash::FxHashMap;

/// A position in the order of the bits; 0 is tested first.
pub(crate) type Level = usize;

/// A leaf or a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(u32);

/// Where an [`Edge`] leads.
pub(crate) enum Target {
    Leaf(u32),
    Node(usize),
}

impl Edge {
    #[inline]
    pub const fn leaf(value: u32) -> Self {
        Self(value << 1)
    }

    #[inline]
    pub fn node(index: usize) -> Self {
        Self((index as u32) << 1 | 1)
    }

    #[inline]
    pub fn target(self) -> Target {
        match self.0 & 1 {
            0 => Target::Leaf(self.0 >> 1),
            _ => Target::Node((self.0 >> 1) as usize),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    level: u8,
    /// For the bit clear, and for the bit set.
    pub children: [Edge; 2],
}

impl Node {
    #[inline]
    pub fn level(&self) -> Level {
        self.level.into()
    }
}

/// Nodes, each stored once and after its children.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagram {
    nodes: Vec<Node>,
    unique: FxHashMap<Node, Edge>,
}

impl Diagram {
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The function that tests the bit at `level` and goes on with one of `children`.
    #[inline]
    pub fn branch(&mut self, level: Level, children: [Edge; 2]) -> Edge {
        if children[0] == children[1] {
            return children[0];
        }
        let node = Node { level: level as u8, children };
        *self.unique.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Edge::node(self.nodes.len() - 1)
        })
    }

    /// The first level that `edge` tests; past all levels for a leaf.
    #[inline]
    pub fn level(&self, edge: Edge) -> Level {
        match edge.target() {
            Target::Leaf(_) => Level::MAX,
            Target::Node(index) => self.nodes[index].level(),
        }
    }

    /// What is left of `edge`, which tests nothing before `level`, once that bit is known.
    #[inline]
    pub fn cofactors(&self, edge: Edge, level: Level) -> [Edge; 2] {
        match edge.target() {
            Target::Node(index) if self.nodes[index].level() == level => self.nodes[index].children,
            _ => [edge; 2],
        }
    }

    /// The leaf to which the bits lead.
    #[inline]
    pub fn evaluate(&self, mut edge: Edge, bit: impl Fn(Level) -> bool) -> u32 {
        loop {
            match edge.target() {
                Target::Leaf(value) => return value,
                Target::Node(index) => {
                    let node = &self.nodes[index];
                    edge = node.children[usize::from(bit(node.level()))];
                }
            }
        }
    }

    /// For each node, whether `root` leads to it.
    pub fn reachable(&self, root: Edge) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending = vec![root];
        while let Some(edge) = pending.pop() {
            if let Target::Node(index) = edge.target()
                && !std::mem::replace(&mut reached[index], true)
            {
                pending.extend(self.nodes[index].children);
            }
        }
        reached
    }
}
