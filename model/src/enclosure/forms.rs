//! Linear forms and bounds, compiled for evaluation on boxes of states.

use smallvec::SmallVec;

use super::zone::Zone;
use crate::modes::Bounds;
use crate::modes::linear::Linear;
use crate::number::enclose;
use crate::program::graph::Graph;
use crate::{Expr, Interval, PerState, Problem, Program, Var};

/// The variables other than states that some forms mention. In a program their slots follow the
/// states', and always hold their whole ranges.
#[derive(Clone, Debug)]
pub(super) struct Parameters {
    states: usize,
    vars: Vec<Var>,
    pub ranges: Vec<Interval>,
}

impl Parameters {
    pub fn of(problem: &Problem, forms: &[&Linear]) -> Self {
        let disturbances =
            problem.disturbances.iter().enumerate().map(|(i, d)| (Var::Disturbance(i), d));
        let aux = problem.aux.iter().enumerate().map(|(i, y)| (Var::Aux(i), y));
        let (vars, ranges) = (disturbances.chain(aux))
            .filter(|&(var, _)| forms.iter().any(|form| form.mentions(&|v| v == var)))
            .map(|(var, declared)| (var, declared.range.enclosure()))
            .unzip();
        Self { states: problem.states.len(), vars, ranges }
    }

    pub fn slot(&self, var: Var) -> usize {
        match var {
            Var::State(index) => index,
            _ => {
                let place = self.vars.iter().position(|&known| known == var);
                self.states + place.expect("inputs and updates have been eliminated")
            }
        }
    }

    pub fn after(&self, states: &[Interval]) -> SmallVec<[Interval; 8]> {
        let mut slots = SmallVec::from_slice(states);
        slots.extend_from_slice(&self.ranges);
        slots
    }
}

/// The terms of a form that depend on the state nonlinearly.
#[derive(Debug)]
struct Nonlinear {
    parameters: Parameters,
    value: Program,
    /// The state variables that they mention.
    axes: Vec<usize>,
    /// The gradient, where some state occurs twice in the form and plain evaluation overestimates.
    gradient: Option<Program>,
}

impl Nonlinear {
    fn enclose(&self, states: &[Interval]) -> Interval {
        let mut value = [Interval::UNDEFINED];
        self.value.enclose(&self.parameters.after(states), &mut value);
        value[0]
    }
}

#[derive(Debug)]
pub(super) struct Form {
    pub constant: Interval,
    pub linear: Vec<(usize, Interval)>,
    nonlinear: Option<Nonlinear>,
}

fn occurrences(expr: &Expr, var: Var) -> usize {
    match expr {
        Expr::Const(_) => 0,
        Expr::Var(own) => usize::from(*own == var),
        Expr::Unary(_, a) => occurrences(a, var),
        Expr::Binary(_, a, b) => occurrences(a, var) + occurrences(b, var),
    }
}

impl Form {
    pub fn new(problem: &Problem, form: &Linear) -> Self {
        let mut fixed = Linear::constant(form.constant.clone());
        let (mut linear, mut varying) = (Vec::new(), Linear::default());
        for (term, coefficient) in &form.terms {
            if let Expr::Var(Var::State(index)) = term {
                linear.push((*index, enclose(coefficient)));
            } else if term.mentions(&|var| matches!(var, Var::State(_))) {
                varying.terms.insert(term.clone(), coefficient.clone());
            } else {
                fixed.terms.insert(term.clone(), coefficient.clone());
            }
        }
        let parameters = Parameters::of(problem, &[form]);
        let range_of = |var| parameters.ranges[parameters.slot(var) - parameters.states];
        let constant = fixed.to_expr().enclose(&range_of);
        let nonlinear = (!varying.terms.is_empty()).then(|| {
            let mut graph = Graph::default();
            let root =
                graph.expr(&varying.to_expr(), &|graph, var| graph.slot(parameters.slot(var)));
            let (whole, states) = (form.to_expr(), 0..problem.states.len());
            let repeats = states.clone().any(|index| occurrences(&whole, Var::State(index)) > 1);
            let gradient = repeats.then(|| {
                let slopes: Vec<_> = states.map(|index| graph.derivative(root, index)).collect();
                Program::from_graph(&graph, &slopes)
            });
            let mentioned = |&index: &usize| varying.mentions(&|var| var == Var::State(index));
            let axes = (0..problem.states.len()).filter(mentioned).collect();
            Nonlinear { axes, value: Program::from_graph(&graph, &[root]), gradient, parameters }
        });
        Self { constant, linear, nonlinear }
    }

    /// Term by term. Nothing is rounded where nothing is computed, so `min(x, 10)` stays at 10.
    #[inline]
    pub fn sum(&self, states: &[Interval]) -> Interval {
        let add =
            |sum: Interval, term: Interval| if sum == Interval::ZERO { term } else { sum + term };
        let mut sum = self.constant;
        for &(index, factor) in &self.linear {
            sum = add(
                sum,
                if factor == Interval::ONE { states[index] } else { factor * states[index] },
            );
        }
        self.nonlinear.as_ref().map_or(sum, |rest| add(sum, rest.enclose(states)))
    }

    #[inline]
    pub fn enclose(&self, states: &[Interval]) -> Interval {
        let plain = self.sum(states);
        match &self.nonlinear {
            Some(Nonlinear { gradient: Some(gradient), parameters, .. }) if plain.is_finite() => {
                let centred = self.mean_value(gradient, parameters, states);
                centred.and_then(|centred| centred.intersect(plain)).unwrap_or(plain)
            }
            _ => plain,
        }
    }

    /// `f(X) ⊆ f(c) + ∇f(X)·(X − c)`.
    fn mean_value(
        &self,
        gradient: &Program,
        parameters: &Parameters,
        states: &[Interval],
    ) -> Option<Interval> {
        let mut slopes = PerState::from_elem(Interval::ZERO, states.len());
        gradient.enclose(&parameters.after(states), &mut slopes)?;
        self.linear.iter().for_each(|&(index, factor)| slopes[index] = slopes[index] + factor);
        let centre: PerState<Interval> = states.iter().map(|x| Interval::point(x.mid())).collect();
        let parts = slopes.iter().zip(states).zip(&centre);
        let value = parts.fold(self.sum(&centre), |sum, ((&slope, &x), &c)| sum + slope * (x - c));
        value.is_finite().then_some(value)
    }

    pub fn is_linear(&self) -> bool {
        self.nonlinear.is_none()
    }

    /// Whether [`enclose`](Self::enclose) gives the sum of the two [parts](Self::part) for an axis.
    fn splits_along(&self, axis: usize) -> bool {
        let splits = |rest: &Nonlinear| rest.axes == [axis] || !rest.axes.contains(&axis);
        self.nonlinear.as_ref().is_none_or(|rest| rest.gradient.is_none() && splits(rest))
    }

    fn part(&self, states: &[Interval], keep: Terms) -> Interval {
        let (axis, along) = match keep {
            Terms::Along(axis) => (axis, true),
            Terms::Across(axis) => (axis, false),
        };
        let linear = self.linear.iter().filter(|(index, _)| (*index == axis) == along);
        let nonlinear = self.nonlinear.iter().filter(|rest| (rest.axes == [axis]) == along);
        let terms = linear
            .map(|&(index, factor)| factor * states[index])
            .chain(nonlinear.map(|rest| rest.enclose(states)));
        terms.fold(if along { Interval::ZERO } else { self.constant }, |sum, term| sum + term)
    }

    fn coefficient(&self, index: usize) -> Interval {
        self.linear
            .iter()
            .find(|(own, _)| *own == index)
            .map_or(Interval::ZERO, |&(_, factor)| factor)
    }

    /// The form, tightened by knowing that `side <= 0`. With a multiplier `m`, the form is at least
    /// `form + m·side` if `m >= 0`, and at most that if `m <= 0`; the best `m` cancels a variable.
    fn enclose_beside(&self, side: &Self, states: &[Interval], mut value: Interval) -> Interval {
        if !self.is_linear() {
            return value;
        }
        for &(cancelled, factor) in &side.linear {
            let multiplier = -self.coefficient(cancelled).mid() / factor.mid();
            let m = Interval::point(multiplier);
            let term =
                |index| (self.coefficient(index) + m * side.coefficient(index)) * states[index];
            let bound =
                (0..states.len()).fold(self.constant + m * side.constant, |sum, i| sum + term(i));
            if bound.is_finite() && multiplier > 0.0 {
                value.lo = value.lo.max(bound.lo);
            } else if bound.is_finite() {
                value.hi = value.hi.min(bound.hi);
            }
        }
        value
    }
}

/// The terms of a form that depend on one state variable, or all the others.
#[derive(Clone, Copy)]
pub(super) enum Terms {
    Along(usize),
    Across(usize),
}

/// Compiled [`Bounds`].
#[derive(Debug)]
pub(super) enum Extremes {
    Exact(Form),
    Between(Vec<Form>, Vec<Form>),
}

impl Extremes {
    pub fn new(problem: &Problem, bounds: &Bounds) -> Self {
        let compile =
            |forms: &[Linear]| forms.iter().map(|form| Form::new(problem, form)).collect();
        match bounds.exact() {
            Some(form) => Self::Exact(Form::new(problem, form)),
            None => Self::Between(compile(&bounds.lower), compile(&bounds.upper)),
        }
    }

    /// The lower and the upper bound, if there is only one of each.
    fn pair(&self) -> Option<[&Form; 2]> {
        match self {
            Self::Exact(form) => Some([form, form]),
            Self::Between(lower, upper) => {
                (lower.len() + upper.len() == 2).then(|| [&lower[0], &upper[0]])
            }
        }
    }

    pub fn splits_along(&self, axis: usize) -> bool {
        self.pair().is_some_and(|forms| forms.iter().all(|form| form.splits_along(axis)))
    }

    /// The lower bound's least part and the upper bound's greatest, which may be the lesser of the two.
    pub fn part(&self, states: &[Interval], keep: Terms) -> Interval {
        let ends = |[lower, upper]: [&Form; 2]| {
            Interval::new(lower.part(states, keep).lo, upper.part(states, keep).hi)
        };
        self.pair().map_or(Interval::UNDEFINED, ends)
    }

    /// The values on the part of a box that lies in `zone`, if one is given. The ends are the wrong way
    /// round if there is no such part, and NaN if the values may be undefined.
    #[inline]
    pub fn enclose(&self, states: &[Interval], zone: Option<&Zone>) -> Interval {
        let enclose = |form: &Form| {
            let value = form.enclose(states);
            let oblique =
                zone.filter(|_| value.is_finite()).into_iter().flat_map(Zone::oblique_sides);
            oblique.fold(value, |value, side| form.enclose_beside(side, states, value))
        };
        match self {
            Self::Exact(form) => enclose(form),
            Self::Between(lower, upper) => {
                let greatest = lower.iter().map(enclose).reduce(Interval::max);
                let least = upper.iter().map(enclose).reduce(Interval::min);
                greatest
                    .zip(least)
                    .map_or(Interval::UNDEFINED, |(lo, hi)| Interval::new(lo.lo, hi.hi))
            }
        }
    }
}
