//! Conjunctions of linear inequalities, with exact Fourier-Motzkin elimination.
//!
//! Nonlinear terms count as independent variables. That can only make a set look larger, so
//! "empty" is always true, and "not empty" may not be.

use std::collections::BTreeMap;

use num_traits::{One, Signed, Zero};

use super::linear::Linear;
use crate::{Expr, Number, Range, Var};

/// One elimination may combine this many pairs of inequalities.
const MAX_COMBINATIONS: usize = 4096;

/// `form < 0` if strict, else `form <= 0`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Inequality {
    pub form: Linear,
    pub strict: bool,
}

impl Inequality {
    pub fn at_most_zero(form: Linear) -> Self {
        Self { form, strict: false }
    }

    pub fn within(value: &Linear, range: &Range) -> [Self; 2] {
        let (lo, hi) = (Linear::constant(range.lo.clone()), Linear::constant(range.hi.clone()));
        [lo.minus(value), value.clone().minus(&hi)].map(Self::at_most_zero)
    }

    pub fn negated(&self) -> Self {
        Self { form: self.form.negated(), strict: !self.strict }
    }

    /// Its truth, if it has no variables.
    pub fn truth(&self) -> Option<bool> {
        let value = self.form.as_constant()?;
        Some(value.is_negative() || (value.is_zero() && !self.strict))
    }

    /// The tightest inequality that has the same whole solutions, if its terms are all whole.
    pub fn tightened(self, is_whole: &impl Fn(&Expr) -> bool) -> Self {
        if !self.form.terms.keys().all(is_whole) {
            return self;
        }
        let Some(first) = self.form.terms.values().next() else { return self };
        let mut form = self.form.scaled(&first.abs().recip());
        while let Some(fraction) = form.terms.values().find(|value| !value.is_integer()) {
            form = form.scaled(&Number::from_integer(fraction.denom().clone()));
        }
        form.constant =
            if self.strict { form.constant.floor() + Number::one() } else { form.constant.ceil() };
        Self::at_most_zero(form)
    }
}

/// The elimination would have taken too long.
pub(crate) struct TooComplex;

/// Holds, for each direction, the tightest bound: the constant and whether it is strict.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Polyhedron {
    bounds: BTreeMap<BTreeMap<Expr, Number>, (Number, bool)>,
    contradictory: bool,
}

impl Polyhedron {
    pub fn add(&mut self, inequality: Inequality) {
        let Some(first) = inequality.form.terms.values().next() else {
            self.contradictory |= inequality.truth() == Some(false);
            return;
        };
        let scale = first.abs();
        let form =
            if scale.is_one() { inequality.form } else { inequality.form.scaled(&scale.recip()) };
        let bound = (form.constant, inequality.strict);
        if self.bounds.get(&form.terms).is_none_or(|known| *known < bound) {
            self.bounds.insert(form.terms, bound);
        }
    }

    pub fn with(&self, more: impl IntoIterator<Item = Inequality>) -> Self {
        let mut both = self.clone();
        more.into_iter().for_each(|inequality| both.add(inequality));
        both
    }

    pub fn inequalities(&self) -> impl Iterator<Item = Inequality> + '_ {
        self.bounds.iter().map(|(terms, (constant, strict))| Inequality {
            form: Linear { terms: terms.clone(), constant: constant.clone() },
            strict: *strict,
        })
    }

    /// The lower and the upper bounds that the inequalities put on `var`.
    pub fn bounds_on(&self, var: Var) -> (Vec<Linear>, Vec<Linear>) {
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for Inequality { form, .. } in self.inequalities() {
            if let Some(coefficient) = form.coefficient(var) {
                let side = if coefficient.is_negative() { &mut lower } else { &mut upper };
                side.extend(form.solved_for(var));
            }
        }
        (lower, upper)
    }

    /// The projection that forgets `term`.
    pub fn without(&self, term: &Expr) -> Result<Self, TooComplex> {
        let mut rest = Self { bounds: BTreeMap::new(), contradictory: self.contradictory };
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for inequality in self.inequalities() {
            match inequality.form.terms.get(term).cloned() {
                None => rest.add(inequality),
                Some(coefficient) if coefficient.is_negative() => {
                    lower.push((coefficient, inequality))
                }
                Some(coefficient) => upper.push((coefficient, inequality)),
            }
        }
        if lower.len() * upper.len() > MAX_COMBINATIONS {
            return Err(TooComplex);
        }
        for (below, low) in &lower {
            for (above, high) in &upper {
                let form = low.form.clone().plus(&(-below / above), &high.form);
                rest.add(Inequality { form, strict: low.strict || high.strict });
            }
        }
        Ok(rest)
    }

    /// The term whose elimination combines the fewest pairs.
    fn cheapest_term(&self) -> Option<Expr> {
        let mut signs: BTreeMap<&Expr, [usize; 2]> = BTreeMap::new();
        for (term, coefficient) in self.bounds.keys().flatten() {
            signs.entry(term).or_default()[usize::from(coefficient.is_negative())] += 1;
        }
        signs
            .into_iter()
            .min_by_key(|(_, [above, below])| above * below)
            .map(|(term, _)| term.clone())
    }

    pub fn is_surely_empty(&self) -> bool {
        if self.contradictory {
            return true;
        }
        let rest = self.cheapest_term().and_then(|term| self.without(&term).ok());
        rest.is_some_and(|rest| rest.is_surely_empty())
    }

    /// The same set within `context`, less the inequalities that the others imply.
    pub fn simplified(mut self, context: &Self) -> Self {
        for inequality in self.inequalities().collect::<Vec<_>>() {
            self.bounds.remove(&inequality.form.terms);
            let outside = self.with(context.inequalities().chain([inequality.negated()]));
            if !outside.is_surely_empty() {
                self.add(inequality);
            }
        }
        self
    }
}

impl FromIterator<Inequality> for Polyhedron {
    fn from_iter<I: IntoIterator<Item = Inequality>>(inequalities: I) -> Self {
        Self::default().with(inequalities)
    }
}
