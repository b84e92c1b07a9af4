//! Expressions as a graph that shares equal parts, with symbolic derivatives.

use rustc_hash::FxHashMap;

use crate::number::enclose;
use crate::{Binary, Expr, Interval, Unary, Var, to_f64};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub(super) u32);

/// A constant as the bits of its nearest double and of an enclosure, so that it can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Constant([u64; 3]);

impl Constant {
    fn new(nearest: f64, enclosure: Interval) -> Self {
        // Adding zero turns -0 into 0.
        Self([nearest, enclosure.lo, enclosure.hi].map(|value| (value + 0.0).to_bits()))
    }

    #[inline]
    pub fn nearest(self) -> f64 {
        f64::from_bits(self.0[0])
    }

    #[inline]
    pub fn enclosure(self) -> Interval {
        Interval::new(f64::from_bits(self.0[1]), f64::from_bits(self.0[2]))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Const(Constant),
    Slot(usize),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// The slope of `abs`: anything from -1 to 1 at zero.
    Sign(NodeId),
    /// The slope of `Sign`: zero, but undefined at zero.
    Kink(NodeId),
}

#[derive(Default)]
pub(crate) struct Graph {
    pub(super) nodes: Vec<Node>,
    known: FxHashMap<Node, NodeId>,
    derivatives: FxHashMap<(NodeId, usize), NodeId>,
}

impl Graph {
    fn intern(&mut self, node: Node) -> NodeId {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            NodeId(self.nodes.len() as u32 - 1)
        })
    }

    pub fn number(&mut self, value: f64) -> NodeId {
        self.intern(Node::Const(Constant::new(value, Interval::point(value))))
    }

    pub fn slot(&mut self, slot: usize) -> NodeId {
        self.intern(Node::Slot(slot))
    }

    pub fn expr(&mut self, expr: &Expr, node_of: &impl Fn(&mut Self, Var) -> NodeId) -> NodeId {
        match expr {
            Expr::Const(n) => self.intern(Node::Const(Constant::new(to_f64(n), enclose(n)))),
            Expr::Var(var) => node_of(self, *var),
            Expr::Unary(op, a) => {
                let a = self.expr(a, node_of);
                self.unary(*op, a)
            }
            Expr::Binary(op, a, b) => {
                let (a, b) = (self.expr(a, node_of), self.expr(b, node_of));
                self.binary(*op, a, b)
            }
        }
    }

    fn constant(&self, id: NodeId) -> Option<Constant> {
        match self.nodes[id.0 as usize] {
            Node::Const(constant) => Some(constant),
            _ => None,
        }
    }

    fn exact(&self, id: NodeId) -> Option<f64> {
        let Interval { lo, hi } = self.constant(id)?.enclosure();
        (lo == hi).then_some(lo)
    }

    fn unary(&mut self, op: Unary, a: NodeId) -> NodeId {
        self.intern(match self.constant(a) {
            Some(a) => Node::Const(Constant::new(op.apply(a.nearest()), op.enclose(a.enclosure()))),
            None => Node::Unary(op, a),
        })
    }

    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        match (op, self.exact(a), self.exact(b)) {
            (Binary::Add | Binary::Sub, _, Some(0.0))
            | (Binary::Mul | Binary::Div | Binary::Pow, _, Some(1.0))
            | (Binary::Mul, Some(0.0), _) => return a,
            (Binary::Add, Some(0.0), _)
            | (Binary::Mul, Some(1.0), _)
            | (Binary::Mul, _, Some(0.0)) => return b,
            (Binary::Sub, Some(0.0), _) => return self.unary(Unary::Neg, b),
            _ => {}
        }
        if let Some((a, b)) = self.constant(a).zip(self.constant(b)) {
            let enclosure = op.enclose(a.enclosure(), b.enclosure());
            return self
                .intern(Node::Const(Constant::new(op.apply(a.nearest(), b.nearest()), enclosure)));
        }
        let node = match op {
            // A square is never negative, which a product of intervals does not know.
            Binary::Mul if a == b => Node::Binary(Binary::Pow, a, self.number(2.0)),
            Binary::Add | Binary::Mul => Node::Binary(op, a.min(b), a.max(b)),
            _ => Node::Binary(op, a, b),
        };
        self.intern(node)
    }

    pub fn add(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Binary::Add, a, b)
    }

    pub fn mul(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Binary::Mul, a, b)
    }

    /// The partial derivative by a slot. At a corner of `abs`, `min` or `max` its enclosure holds
    /// every slope between the two sides', and the next derivative's is undefined.
    pub fn derivative(&mut self, id: NodeId, slot: usize) -> NodeId {
        if let Some(&known) = self.derivatives.get(&(id, slot)) {
            return known;
        }
        let result = match self.nodes[id.0 as usize] {
            Node::Const(_) => self.number(0.0),
            Node::Slot(own) => self.number(f64::from(own == slot)),
            Node::Unary(op, a) => self.chain(a, slot, |graph| graph.unary_slope(op, a, id)),
            Node::Sign(a) | Node::Kink(a) => {
                self.chain(a, slot, |graph| graph.intern(Node::Kink(a)))
            }
            Node::Binary(op, a, b) => {
                let left = self.chain(a, slot, |graph| graph.left_slope(op, a, b));
                let right = self.chain(b, slot, |graph| graph.right_slope(op, a, b, id));
                self.add(left, right)
            }
        };
        self.derivatives.insert((id, slot), result);
        result
    }

    fn chain(&mut self, inner: NodeId, slot: usize, outer: impl Fn(&mut Self) -> NodeId) -> NodeId {
        let inner = self.derivative(inner, slot);
        if self.exact(inner) == Some(0.0) {
            return inner;
        }
        let outer = outer(self);
        self.mul(outer, inner)
    }

    /// The slope of `value = op(a)`.
    fn unary_slope(&mut self, op: Unary, a: NodeId, value: NodeId) -> NodeId {
        let (one, half) = (self.number(1.0), self.number(0.5));
        let mut one_and_square = |op: Binary, x: NodeId| {
            let square = self.mul(x, x);
            self.binary(op, one, square)
        };
        match op {
            Unary::Tan => one_and_square(Binary::Add, value),
            Unary::Tanh => one_and_square(Binary::Sub, value),
            Unary::Atan => {
                let divisor = one_and_square(Binary::Add, a);
                self.binary(Binary::Div, one, divisor)
            }
            Unary::Neg => self.number(-1.0),
            Unary::Sin => self.unary(Unary::Cos, a),
            Unary::Cos => {
                let sine = self.unary(Unary::Sin, a);
                self.unary(Unary::Neg, sine)
            }
            Unary::Exp => value,
            Unary::Log => self.binary(Binary::Div, one, a),
            Unary::Sqrt => self.binary(Binary::Div, half, value),
            Unary::Abs => self.intern(Node::Sign(a)),
        }
    }

    /// The slope of `op(a, b)` in `a`.
    fn left_slope(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        let one = self.number(1.0);
        match op {
            Binary::Add | Binary::Sub => one,
            Binary::Mul => b,
            Binary::Div => self.binary(Binary::Div, one, b),
            Binary::Pow => {
                // A whole exponent has to stay exactly whole, or a negative base would be undefined.
                let lowered = match self.exact(b) {
                    Some(n) if n.fract() == 0.0 && n.abs() < 1e9 => self.number(n - 1.0),
                    _ => self.binary(Binary::Sub, b, one),
                };
                let power = self.binary(Binary::Pow, a, lowered);
                self.mul(b, power)
            }
            Binary::Min => self.exceeds(b, a),
            Binary::Max => self.exceeds(a, b),
        }
    }

    /// The slope of `value = op(a, b)` in `b`.
    fn right_slope(&mut self, op: Binary, a: NodeId, b: NodeId, value: NodeId) -> NodeId {
        match op {
            Binary::Add | Binary::Mul | Binary::Min | Binary::Max => self.left_slope(op, b, a),
            Binary::Sub => self.number(-1.0),
            Binary::Div => {
                let quotient = self.binary(Binary::Div, value, b);
                self.unary(Unary::Neg, quotient)
            }
            Binary::Pow => {
                let logarithm = self.unary(Unary::Log, a);
                self.mul(value, logarithm)
            }
        }
    }

    /// 1 where `a > b`, 0 where `a < b`, and anything between where they are equal.
    fn exceeds(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let (one, half) = (self.number(1.0), self.number(0.5));
        let difference = self.binary(Binary::Sub, a, b);
        let sign = self.intern(Node::Sign(difference));
        let twice = self.add(one, sign);
        self.mul(half, twice)
    }
}
