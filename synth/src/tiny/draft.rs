//! A diagram whose edges can be redirected.

use smallvec::SmallVec;

use super::space::{Cube, Point, Space};
use crate::codegen::{Diagram, Edge, Function, Level, Target};

/// Where an edge begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Root,
    Child { node: usize, side: usize },
}

#[derive(Clone)]
struct Node {
    level: Level,
    children: [Edge; 2],
    /// A node without any is dead.
    parents: SmallVec<[Slot; 2]>,
}

/// Nodes keep their numbers, and none is ever added. It is ordered, but need not be reduced.
#[derive(Clone)]
pub(super) struct Draft {
    nodes: Vec<Node>,
    root: Edge,
    size: usize,
    /// All zero between calls of [`Self::freed`].
    lost_parents: Vec<usize>,
}

impl Draft {
    pub fn new(function: &Function) -> Self {
        let nodes = function.diagram.nodes().iter().map(|node| Node {
            level: node.level(),
            children: node.children,
            parents: SmallVec::new(),
        });
        let (root, lost_parents) = (function.root, vec![0; function.size()]);
        let mut draft = Self { nodes: nodes.collect(), root, size: 0, lost_parents };
        draft.attach(Slot::Root);
        draft
    }

    /// The same function, reduced.
    pub fn function(&self) -> Function {
        let mut diagram = Diagram::default();
        let root = self.reduce(self.root, &mut diagram, &mut vec![None; self.nodes.len()]);
        Function { diagram, root }
    }

    fn reduce(&self, edge: Edge, diagram: &mut Diagram, copies: &mut [Option<Edge>]) -> Edge {
        let Target::Node(index) = edge.target() else { return edge };
        copies[index].unwrap_or_else(|| {
            let Node { level, children, .. } = self.nodes[index];
            let children = children.map(|child| self.reduce(child, diagram, copies));
            *copies[index].insert(diagram.branch(level, children))
        })
    }

    /// The number of live nodes.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The nodes, from the top.
    pub fn nodes_by_level(&self) -> Vec<usize> {
        let mut nodes: Vec<_> = (0..self.nodes.len()).collect();
        nodes.sort_by_key(|&node| self.level(node));
        nodes
    }

    #[inline]
    pub fn level(&self, node: usize) -> Level {
        self.nodes[node].level
    }

    #[inline]
    pub fn children(&self, node: usize) -> [Edge; 2] {
        self.nodes[node].children
    }

    #[inline]
    pub fn parents(&self, node: usize) -> &[Slot] {
        &self.nodes[node].parents
    }

    pub fn edge(&self, slot: Slot) -> Edge {
        match slot {
            Slot::Root => self.root,
            Slot::Child { node, side } => self.nodes[node].children[side],
        }
    }

    /// The first level to which the slot may lead.
    pub fn level_below(&self, slot: Slot) -> Level {
        match slot {
            Slot::Root => 0,
            Slot::Child { node, .. } => self.level(node) + 1,
        }
    }

    /// Makes all `slots`, which hold the same edge, lead to `new`.
    pub fn redirect(&mut self, slots: &[Slot], new: Edge) {
        for &slot in slots {
            let place = match slot {
                Slot::Root => &mut self.root,
                Slot::Child { node, side } => &mut self.nodes[node].children[side],
            };
            let old = std::mem::replace(place, new);
            self.attach(slot);
            self.detach(slot, old);
        }
    }

    fn attach(&mut self, slot: Slot) {
        let Target::Node(node) = self.edge(slot).target() else { return };
        self.nodes[node].parents.push(slot);
        if self.parents(node).len() == 1 {
            self.size += 1;
            (0..2).for_each(|side| self.attach(Slot::Child { node, side }));
        }
    }

    fn detach(&mut self, slot: Slot, edge: Edge) {
        let Target::Node(node) = edge.target() else { return };
        self.nodes[node].parents.retain(|parent| *parent != slot);
        if self.parents(node).is_empty() {
            self.size -= 1;
            (0..2).for_each(|side| {
                self.detach(Slot::Child { node, side }, self.children(node)[side])
            });
        }
    }

    /// The nodes that die if `count` of the edges to `old` lead to `new` instead.
    pub fn freed(&mut self, old: Edge, count: usize, new: Edge) -> usize {
        let (mut pending, mut touched, mut freed) = (vec![(old, count)], Vec::new(), 0);
        while let Some((edge, count)) = pending.pop() {
            let Target::Node(node) = edge.target() else { continue };
            touched.push(node);
            self.lost_parents[node] += count;
            if edge != new && self.lost_parents[node] == self.parents(node).len() {
                freed += 1;
                pending.extend(self.children(node).map(|child| (child, 1)));
            }
        }
        touched.into_iter().for_each(|node| self.lost_parents[node] = 0);
        freed
    }

    pub fn evaluate(&self, space: &Space, mut edge: Edge, point: Point) -> u32 {
        loop {
            match edge.target() {
                Target::Leaf(leaf) => return leaf,
                Target::Node(node) => {
                    edge = self.children(node)[space.side(point, self.level(node))]
                }
            }
        }
    }

    /// Adds the parts of `cube` whose paths pass through `slot`.
    pub fn cubes_through(&self, space: &Space, slot: Slot, cube: Cube, cubes: &mut Vec<Cube>) {
        let Slot::Child { node, side } = slot else { return cubes.push(cube) };
        for &parent in self.parents(node) {
            self.cubes_through(space, parent, space.half(cube, self.level(node), side), cubes);
        }
    }

    /// The cubes on which `new` differs from `old`, each with its leaf under `new`.
    pub fn differences(&self, space: &Space, old: Edge, new: Edge) -> Vec<(Cube, u32)> {
        let level_of = |edge: Edge| match edge.target() {
            Target::Leaf(_) => Level::MAX,
            Target::Node(node) => self.level(node),
        };
        let (mut pending, mut found) = (vec![(space.whole(), [old, new])], Vec::new());
        while let Some((cube, edges)) = pending.pop() {
            let level = level_of(edges[0]).min(level_of(edges[1]));
            match edges[1].target() {
                _ if edges[0] == edges[1] => {}
                Target::Leaf(leaf) if level == Level::MAX => found.push((cube, leaf)),
                _ => pending.extend((0..2).map(|side| {
                    let below = edges.map(|edge| match edge.target() {
                        Target::Node(node) if self.level(node) == level => {
                            self.children(node)[side]
                        }
                        _ => edge,
                    });
                    (space.half(cube, level, side), below)
                })),
            }
        }
        found
    }

    /// The leaf of each cell.
    pub fn tabulate(&self, space: &Space) -> Vec<u16> {
        let mut leaves = vec![0; space.grid.cell_count()];
        for (cube, leaf) in self.differences(space, Edge::leaf(0), self.root) {
            // A scenario has at most 2^16 actions.
            space.cells(cube).for_each(|cell| leaves[cell.index()] = leaf as u16);
        }
        leaves
    }
}
