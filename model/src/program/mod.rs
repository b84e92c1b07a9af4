//! Expressions compiled to straight-line code, for doubles and for intervals.

pub(crate) mod graph;

use smallvec::SmallVec;

use crate::{Expr, Interval, Var};
use graph::{Graph, Node, NodeId};

/// Several expressions, compiled together so that what they share is computed once.
#[derive(Clone, Debug)]
pub struct Program {
    /// Each step refers to earlier ones by their place.
    steps: Vec<Node>,
    results: Vec<NodeId>,
}

impl Program {
    /// Compiles `exprs`; `slot_of` says where each variable's value will be found.
    pub fn new(exprs: &[Expr], slot_of: impl Fn(Var) -> usize) -> Self {
        let mut graph = Graph::default();
        let node_of = |graph: &mut Graph, var| graph.slot(slot_of(var));
        let roots: Vec<NodeId> = exprs.iter().map(|expr| graph.expr(expr, &node_of)).collect();
        Self::from_graph(&graph, &roots)
    }

    pub(crate) fn from_graph(graph: &Graph, roots: &[NodeId]) -> Self {
        let mut needed = vec![false; graph.nodes.len()];
        roots.iter().for_each(|root| needed[root.0 as usize] = true);
        for (index, node) in graph.nodes.iter().enumerate().rev() {
            if needed[index] {
                map_operands(*node, |operand| {
                    needed[operand.0 as usize] = true;
                    operand
                });
            }
        }
        let mut places = vec![NodeId(0); graph.nodes.len()];
        let mut steps = Vec::new();
        for (index, node) in graph.nodes.iter().enumerate().filter(|(index, _)| needed[*index]) {
            places[index] = NodeId(steps.len() as u32);
            steps.push(map_operands(*node, |operand| places[operand.0 as usize]));
        }
        Self { steps, results: roots.iter().map(|root| places[root.0 as usize]).collect() }
    }

    /// Writes each expression's value to `results`. Outside a function's domain that is NaN.
    pub fn eval(&self, slots: &[f64], results: &mut [f64]) {
        let mut values: SmallVec<[f64; 32]> = SmallVec::from_elem(0.0, self.steps.len());
        let values = &mut values[..];
        for (place, step) in self.steps.iter().enumerate() {
            let at = |id: NodeId| values[id.0 as usize];
            values[place] = match *step {
                Node::Const(constant) => constant.nearest(),
                Node::Slot(slot) => slots[slot],
                Node::Unary(op, a) => op.apply(at(a)),
                Node::Binary(op, a, b) => op.apply(at(a), at(b)),
                Node::Sign(a) => at(a).signum(),
                Node::Kink(_) => 0.0,
            };
        }
        for (result, id) in results.iter_mut().zip(&self.results) {
            *result = values[id.0 as usize];
        }
    }

    /// Encloses each expression over a box. `None` if one may be undefined somewhere in it.
    pub(crate) fn enclose(&self, slots: &[Interval], results: &mut [Interval]) -> Option<()> {
        let mut values: SmallVec<[Interval; 128]> = SmallVec::with_capacity(self.steps.len());
        for step in &self.steps {
            let at = |id: NodeId| values[id.0 as usize];
            let value = match *step {
                Node::Const(constant) => constant.enclosure(),
                Node::Slot(slot) => slots[slot],
                Node::Unary(op, a) => op.enclose(at(a)),
                Node::Binary(op, a, b) => op.enclose(at(a), at(b)),
                Node::Sign(a) if at(a).contains(0.0) => Interval::around_zero(1.0),
                Node::Sign(a) => Interval::point(at(a).lo.signum()),
                Node::Kink(a) if at(a).contains(0.0) => Interval::UNDEFINED,
                Node::Kink(_) => Interval::ZERO,
            };
            if !value.is_finite() {
                return None;
            }
            values.push(value);
        }
        for (result, id) in results.iter_mut().zip(&self.results) {
            *result = values[id.0 as usize];
        }
        Some(())
    }
}

fn map_operands(node: Node, mut change: impl FnMut(NodeId) -> NodeId) -> Node {
    match node {
        Node::Const(_) | Node::Slot(_) => node,
        Node::Unary(op, a) => Node::Unary(op, change(a)),
        Node::Binary(op, a, b) => Node::Binary(op, change(a), change(b)),
        Node::Sign(a) => Node::Sign(change(a)),
        Node::Kink(a) => Node::Kink(change(a)),
    }
}
