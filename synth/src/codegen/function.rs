//! The law and the region apart, for a search that edits them.

use quantloop_model::{Action, CellSet, Grid, Problem};

use super::action_sets::{ActionSets, SetId};
use super::diagram::{Diagram, Edge, Target};
use super::merge::merge;
use super::outputs::Outputs;
use super::requirements::Requirements;
use super::scan::scan;
use super::{BitOrder, ControlLaw};

/// A diagram with one root. A law has the numbers of actions at its leaves, and a region 0 and 1.
#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub diagram: Diagram,
    pub root: Edge,
}

impl Function {
    /// 1 in the cells of `must`, 0 outside those of `may`, and elsewhere what saves nodes.
    pub fn indicator(
        grid: &Grid,
        BitOrder(bits): &BitOrder,
        must: &CellSet,
        may: &CellSet,
    ) -> Self {
        let mut sets = ActionSets::new();
        let [outside, inside] = [0, 1].map(|leaf| sets.intern(&[Action(leaf)]));
        let mut requirements = Requirements::new(sets);
        let bounds = scan(&mut requirements, grid, bits, |cell| match must.contains(cell) {
            true => inside,
            false if may.contains(cell) => SetId::EMPTY,
            false => outside,
        });
        let (diagram, [root]) = merge(requirements, bits.len(), [bounds], |leaf| leaf.0);
        Self { diagram, root }
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.diagram.nodes().len()
    }
}

impl<'p> ControlLaw<'p> {
    /// From two functions that test the bits in `order`.
    pub(crate) fn from_functions(
        problem: &'p Problem,
        order: BitOrder,
        law: &Function,
        region: &Function,
    ) -> Self {
        let (outputs, mut diagram) = (Outputs::new(problem), Diagram::default());
        let law = copy(&law.diagram, law.root, &mut diagram, |it| outputs.leaf(Action(it)));
        let region = copy(&region.diagram, region.root, &mut diagram, |leaf| leaf);
        Self { problem, order, outputs, diagram, law, region }
    }

    /// The law without the region.
    pub(crate) fn law_function(&self) -> Function {
        let mut diagram = Diagram::default();
        let root = copy(&self.diagram, self.law, &mut diagram, |leaf| self.outputs.action(leaf).0);
        Function { diagram, root }
    }
}

/// Copies what `root` leads to, with other leaves.
fn copy(from: &Diagram, root: Edge, to: &mut Diagram, leaf: impl Fn(u32) -> u32) -> Edge {
    let copy_of = |edge: Edge, copies: &[Edge]| match edge.target() {
        Target::Leaf(value) => Edge::leaf(leaf(value)),
        Target::Node(index) => copies[index],
    };
    let mut copies = Vec::new();
    for (node, is_used) in from.nodes().iter().zip(from.reachable(root)) {
        copies.push(if is_used {
            to.branch(node.level(), node.children.map(|child| copy_of(child, &copies)))
        } else {
            Edge::leaf(0)
        });
    }
    copy_of(root, &copies)
}
