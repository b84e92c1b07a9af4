//! Predicates over the state, compiled to be asked at every sample.

use quantloop_model::{Expr, Formula, Program, Relation, Var};

use crate::forms::constant;

/// A predicate of the spec, in floating point.
#[derive(Debug)]
pub struct Predicate(Node);

#[derive(Debug)]
enum Node {
    Compare(Side, Relation, Side),
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
}

#[derive(Debug)]
enum Side {
    Constant(f64),
    State(usize),
    Computed(Program),
}

impl Predicate {
    /// Compiles a formula that mentions state variables only.
    pub fn new(formula: &Formula) -> Self {
        let each = |parts: &[Formula]| parts.iter().map(Self::new).collect();
        Self(match formula {
            Formula::Compare(a, relation, b) => {
                Node::Compare(Side::new(a), *relation, Side::new(b))
            }
            Formula::All(parts) => Node::All(each(parts)),
            Formula::Any(parts) => Node::Any(each(parts)),
            _ => unreachable!("a formula is a comparison, a conjunction or a disjunction"),
        })
    }

    /// Whether it holds in a state. A comparison with an undefined side does not.
    pub fn holds(&self, state: &[f64]) -> bool {
        match &self.0 {
            Node::Compare(a, Relation::Equal, b) => a.at(state) == b.at(state),
            Node::Compare(a, Relation::AtMost, b) => a.at(state) <= b.at(state),
            Node::Compare(a, Relation::Below, b) => a.at(state) < b.at(state),
            Node::All(parts) => parts.iter().all(|part| part.holds(state)),
            Node::Any(parts) => parts.iter().any(|part| part.holds(state)),
        }
    }
}

impl Side {
    fn new(expr: &Expr) -> Self {
        let slot_of = |var| match var {
            Var::State(index) => index,
            _ => unreachable!("the spec mentions state variables only"),
        };
        match (expr, constant(expr)) {
            (_, Some(value)) => Self::Constant(value),
            (Expr::Var(var), _) => Self::State(slot_of(*var)),
            _ => Self::Computed(Program::new(std::slice::from_ref(expr), slot_of)),
        }
    }

    #[inline]
    fn at(&self, state: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::State(index) => state[*index],
            Self::Computed(program) => {
                let mut value = [0.0];
                program.eval(state, &mut value);
                value[0]
            }
        }
    }
}
