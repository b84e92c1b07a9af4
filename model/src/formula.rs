//! Predicates: comparisons joined by `and` and `or`.

use crate::{Expr, Var};

/// How the left side of a comparison stands to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    /// `=`
    Equal,
    /// `<=`
    AtMost,
    /// `<`
    Below,
}

/// A predicate with its negations pushed into the comparisons. A boolean `q` is `1 <= q`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formula {
    /// A comparison.
    Compare(Expr, Relation, Expr),
    /// A conjunction; true when empty.
    All(Vec<Formula>),
    /// A disjunction; false when empty.
    Any(Vec<Formula>),
}

impl Formula {
    pub(crate) const TRUE: Self = Self::All(Vec::new());

    pub(crate) fn negated(&self) -> Self {
        let flip = |a: &Expr, relation, b: &Expr| Self::Compare(b.clone(), relation, a.clone());
        match self {
            Self::Compare(a, Relation::AtMost, b) => flip(a, Relation::Below, b),
            Self::Compare(a, Relation::Below, b) => flip(a, Relation::AtMost, b),
            Self::Compare(a, Relation::Equal, b) => {
                Self::Any(vec![flip(a, Relation::Below, b), flip(b, Relation::Below, a)])
            }
            Self::All(parts) => Self::Any(parts.iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.iter().map(Self::negated).collect()),
        }
    }

    /// Whether some variable of the predicate passes `test`.
    pub fn mentions(&self, test: &impl Fn(Var) -> bool) -> bool {
        match self {
            Self::Compare(a, _, b) => a.mentions(test) || b.mentions(test),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.mentions(test)),
        }
    }

    pub(crate) fn substitute(&self, replacement: &impl Fn(Var) -> Option<Expr>) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.substitute(replacement)).collect();
        match self {
            Self::Compare(a, relation, b) => {
                Self::Compare(a.substitute(replacement), *relation, b.substitute(replacement))
            }
            Self::All(parts) => Self::All(each(parts)),
            Self::Any(parts) => Self::Any(each(parts)),
        }
    }
}
