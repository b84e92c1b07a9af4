//! Predicates over linear forms, which simplify as variables get their values.

use num_traits::Zero;

use super::linear::Linear;
use super::polyhedron::Inequality;
use crate::{Formula, Relation, Var};

#[derive(Clone, Debug)]
pub(super) enum Clause {
    Zero(Linear),
    Holds(Inequality),
    All(Vec<Clause>),
    Any(Vec<Clause>),
}

impl Clause {
    pub fn of(formula: &Formula) -> Self {
        match formula {
            Formula::Compare(a, relation, b) => {
                let form = Linear::of(a).minus(&Linear::of(b));
                match relation {
                    Relation::Equal => Self::Zero(form),
                    _ => Self::Holds(Inequality { form, strict: *relation == Relation::Below }),
                }
            }
            Formula::All(parts) => Self::All(parts.iter().map(Self::of).collect()),
            Formula::Any(parts) => Self::Any(parts.iter().map(Self::of).collect()),
        }
    }

    pub fn substitute(&mut self, var: Var, value: &Linear) {
        match self {
            Self::Zero(form) | Self::Holds(Inequality { form, .. }) => form.substitute(var, value),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter_mut().for_each(|part| part.substitute(var, value));
            }
        }
    }

    pub fn mentions(&self, var: Var) -> bool {
        match self {
            Self::Zero(form) | Self::Holds(Inequality { form, .. }) => form.mentions(&|v| v == var),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.mentions(var)),
        }
    }

    /// Its truth, if the comparisons without variables settle it.
    pub fn truth(&self) -> Option<bool> {
        let settle = |parts: &[Self], decisive: bool| {
            let mut result = Some(!decisive);
            for part in parts {
                match part.truth() {
                    Some(truth) if truth == decisive => return Some(decisive),
                    Some(_) => {}
                    None => result = None,
                }
            }
            result
        };
        match self {
            Self::Zero(form) => form.as_constant().map(Zero::is_zero),
            Self::Holds(inequality) => inequality.truth(),
            Self::All(parts) => settle(parts, false),
            Self::Any(parts) => settle(parts, true),
        }
    }
}
